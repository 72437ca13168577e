-- What editors have drawn on page images. "shape" is in pixels, and "name" is whom it shows, both as JSON.
CREATE TABLE annotations (
    book BIGINT NOT NULL REFERENCES books (id),
    id BIGINT NOT NULL,
    page INTEGER NOT NULL,
    layer TEXT NOT NULL,
    shape TEXT NOT NULL,
    comment TEXT NOT NULL,
    name TEXT NOT NULL,
    version INTEGER NOT NULL DEFAULT 1,
    PRIMARY KEY (book, id)
);
CREATE INDEX annotations_by_page ON annotations (book, page);

-- What harvesters have been told of each book. A row outlives its book, to say that it is deleted.
CREATE TABLE harvest (
    slug TEXT PRIMARY KEY,
    stamp BIGINT NOT NULL,
    -- Changes whenever the book does. It is empty once visitors may no longer list the book.
    version TEXT NOT NULL,
    sets TEXT NOT NULL
);

-- A bare book is a record that has no pages yet. Its text is a header and an empty body.
ALTER TABLE books ADD COLUMN bare INTEGER NOT NULL DEFAULT 0;
-- All that the header says, as JSON. It is empty in a book that has not been rewritten since format 1.
ALTER TABLE books ADD COLUMN description TEXT NOT NULL DEFAULT '';
-- Its words without case or accents, so that a reader's search need not read every record.
ALTER TABLE books ADD COLUMN wording TEXT NOT NULL DEFAULT '';
CREATE INDEX books_by_bareness ON books (bare);

-- A person's departments, grants and accounts. "person" is an id in the register.
CREATE TABLE affiliations (
    person TEXT NOT NULL,
    kind TEXT NOT NULL,
    title TEXT NOT NULL,
    PRIMARY KEY (person, kind, title)
);

-- A file that someone has offered for a work. Until it is approved, it is an attachment for editors.
CREATE TABLE deposits (
    id INTEGER PRIMARY KEY,
    book BIGINT NOT NULL REFERENCES books (id),
    depositor TEXT NOT NULL,
    time BIGINT NOT NULL,
    name TEXT NOT NULL,
    checksum TEXT NOT NULL,
    -- Whether the work's record was made for it.
    founding INTEGER NOT NULL DEFAULT 0,
    version TEXT NOT NULL,
    licence TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'waiting',
    remark TEXT NOT NULL DEFAULT ''
);

-- The version and licence of a file that was deposited and approved, in words.
ALTER TABLE files ADD COLUMN terms TEXT;

-- What Open Policy Finder said of a journal, as JSON.
CREATE TABLE policies (
    issn TEXT PRIMARY KEY,
    fetched BIGINT NOT NULL,
    policy TEXT NOT NULL
);

-- The citation styles that an admin has added.
CREATE TABLE styles (
    name TEXT PRIMARY KEY,
    title TEXT NOT NULL,
    text TEXT NOT NULL
);

-- Nothing is kept of who looked, and of when only the last day.
CREATE TABLE uses (
    book BIGINT PRIMARY KEY REFERENCES books (id),
    views BIGINT NOT NULL,
    downloads BIGINT NOT NULL,
    last_day BIGINT NOT NULL
);
