-- This is written for SQLite. For PostgreSQL, src/db/postgresql.rs replaces three of its types.
CREATE TABLE library (
    format INTEGER NOT NULL,
    -- Tells this library's search index from another's.
    identity TEXT NOT NULL,
    -- The site's name, colours and logo, as JSON.
    appearance TEXT NOT NULL DEFAULT '{}',
    -- "beside" if the files are in the database's folder, and else the mark that their store bears.
    store TEXT NOT NULL DEFAULT ''
);

CREATE TABLE users (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    folded TEXT NOT NULL UNIQUE,
    role TEXT NOT NULL,
    -- Empty for someone whom a directory vouches for. Then it names them, and gave these claims.
    password TEXT NOT NULL,
    identity TEXT UNIQUE,
    claims TEXT NOT NULL DEFAULT '[]'
);

-- Sessions, bearer tokens and the first admin's link. Only a digest of each secret is kept.
CREATE TABLE credentials (
    digest TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    holder BIGINT REFERENCES users (id),
    expires BIGINT
);

-- Recent attempts to sign in, by name and by address.
CREATE TABLE attempts (
    subject TEXT PRIMARY KEY,
    tries INTEGER NOT NULL,
    since BIGINT NOT NULL
);

-- While readers see a book's approved text, that is a second book with the negative of its id. It
-- has rows of its own for pages and names, and shares the revisions.
CREATE TABLE books (
    id INTEGER PRIMARY KEY,
    slug TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL,
    -- Its state in its workflow, and when it was put in the bin.
    stage TEXT,
    binned BIGINT,
    creator BIGINT,
    created BIGINT NOT NULL,
    pages INTEGER NOT NULL DEFAULT 0,
    -- The page whose image stands for the book.
    cover INTEGER,
    -- What the header says, as JSON.
    summary TEXT NOT NULL DEFAULT '{}',
    -- The current revisions of the two parts that belong to no page.
    header BIGINT,
    register BIGINT,
    -- The encoding that the imported file's byte-order mark named.
    signature TEXT NOT NULL DEFAULT '',
    -- Of the files and options of the last import, and that import's change.
    fingerprint TEXT NOT NULL DEFAULT '',
    imported BIGINT,
    binding TEXT NOT NULL DEFAULT '',
    report TEXT NOT NULL DEFAULT '{}'
);

CREATE TABLE collections (
    id INTEGER PRIMARY KEY,
    slug TEXT NOT NULL UNIQUE,
    parent BIGINT REFERENCES collections (id),
    title TEXT NOT NULL,
    description TEXT NOT NULL
);

CREATE TABLE members (
    book BIGINT NOT NULL REFERENCES books (id),
    collection BIGINT NOT NULL REFERENCES collections (id),
    PRIMARY KEY (book, collection)
);

-- A book's sources and attachments. The bytes are in the folder "files", under their checksum.
CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    book BIGINT NOT NULL REFERENCES books (id),
    number INTEGER NOT NULL,
    source INTEGER NOT NULL,
    public INTEGER NOT NULL,
    name TEXT NOT NULL,
    checksum TEXT NOT NULL,
    size BIGINT NOT NULL,
    UNIQUE (book, name, checksum)
);

-- The schema, gazetteers and so on of the library, a collection or a book. A setting that is no
-- file has its value in "name", and no checksum.
CREATE TABLE settings (
    owner TEXT NOT NULL,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    checksum TEXT NOT NULL,
    PRIMARY KEY (owner, kind)
);

-- One act by one person, which may revise many pages.
CREATE TABLE changes (
    id INTEGER PRIMARY KEY,
    author TEXT NOT NULL,
    time BIGINT NOT NULL,
    note TEXT NOT NULL,
    -- Whether it is an import or a retagging, and so nobody's decision.
    machine INTEGER NOT NULL DEFAULT 0,
    -- Whether it moved pages or images, which no rollback of text can take back.
    arranges INTEGER NOT NULL DEFAULT 0,
    -- The task of a job that made it.
    task BIGINT UNIQUE
);

-- The only place where text is kept. A part is a page, or 0 for the header, or -1 for the register.
CREATE TABLE revisions (
    id INTEGER PRIMARY KEY,
    change BIGINT NOT NULL REFERENCES changes (id),
    book BIGINT NOT NULL REFERENCES books (id),
    part INTEGER NOT NULL,
    edges TEXT NOT NULL,
    text TEXT NOT NULL,
    surface TEXT,
    words BLOB NOT NULL
);
CREATE INDEX revisions_by_part ON revisions (book, part, id);
CREATE INDEX revisions_by_change ON revisions (change);

CREATE TABLE pages (
    book BIGINT NOT NULL REFERENCES books (id),
    number INTEGER NOT NULL,
    revision BIGINT NOT NULL REFERENCES revisions (id),
    status TEXT NOT NULL DEFAULT 'new',
    -- Who gave it that status.
    checker TEXT,
    image TEXT,
    width INTEGER,
    height INTEGER,
    edges TEXT NOT NULL,
    -- The rest is worked out from the text.
    label TEXT,
    unchecked INTEGER NOT NULL DEFAULT 0,
    errors INTEGER NOT NULL DEFAULT 0,
    outline TEXT NOT NULL DEFAULT '',
    headings TEXT NOT NULL DEFAULT '[]',
    PRIMARY KEY (book, number)
);
CREATE INDEX pages_by_revision ON pages (revision);

-- The next three tables are worked out from the text. Nothing in them is shared between books, so
-- that what one book says of a name never shows through another.
CREATE TABLE entries (
    book BIGINT NOT NULL REFERENCES books (id),
    id TEXT NOT NULL,
    details TEXT NOT NULL,
    PRIMARY KEY (book, id)
);

CREATE TABLE book_names (
    name BIGINT NOT NULL,
    book BIGINT NOT NULL REFERENCES books (id),
    kind TEXT NOT NULL,
    sort TEXT NOT NULL,
    located INTEGER NOT NULL,
    mentions INTEGER NOT NULL,
    details TEXT NOT NULL,
    PRIMARY KEY (book, name)
);
CREATE INDEX book_names_by_name ON book_names (name);
CREATE INDEX book_names_in_order ON book_names (kind, sort, name, book, mentions, located);

CREATE TABLE page_names (
    book BIGINT NOT NULL REFERENCES books (id),
    page INTEGER NOT NULL,
    name BIGINT NOT NULL,
    mentions INTEGER NOT NULL,
    PRIMARY KEY (book, page, name)
);
CREATE INDEX page_names_by_name ON page_names (name, book, page);

-- What editors have said of a name for the whole library. It takes the place of what books say.
CREATE TABLE register (
    id TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    details TEXT NOT NULL
);

-- The name "own" is really "id": in one book, or if that is 0, in all.
CREATE TABLE register_links (
    own TEXT NOT NULL,
    book BIGINT NOT NULL,
    id TEXT NOT NULL,
    PRIMARY KEY (own, book)
);

-- What the search index has to follow: pages from "first_page" to "last_page" have changed.
CREATE TABLE log (
    id INTEGER PRIMARY KEY,
    book BIGINT NOT NULL,
    first_page INTEGER NOT NULL,
    last_page INTEGER NOT NULL
);

-- A member is listed by an admin, or has one of the group's claims.
CREATE TABLE user_groups (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    folded TEXT NOT NULL UNIQUE,
    role TEXT NOT NULL,
    claims TEXT NOT NULL
);

CREATE TABLE group_members (
    member BIGINT NOT NULL REFERENCES users (id),
    user_group BIGINT NOT NULL REFERENCES user_groups (id),
    listed INTEGER NOT NULL,
    PRIMARY KEY (member, user_group, listed)
);

-- A scope is written as "collection 3", "book 5" or "file 7"; a holder as "user 2" or "group 4".
CREATE TABLE grants (
    holder TEXT NOT NULL,
    scope TEXT NOT NULL,
    role TEXT NOT NULL,
    PRIMARY KEY (holder, scope)
);

CREATE TABLE embargoes (
    scope TEXT PRIMARY KEY,
    lifts BIGINT NOT NULL
);

CREATE TABLE assignments (
    id INTEGER PRIMARY KEY,
    book BIGINT NOT NULL REFERENCES books (id),
    editor BIGINT NOT NULL REFERENCES users (id),
    first_page INTEGER NOT NULL,
    last_page INTEGER NOT NULL,
    UNIQUE (editor, book, first_page, last_page)
);

CREATE TABLE filters (
    owner TEXT NOT NULL,
    name TEXT NOT NULL,
    filter TEXT NOT NULL,
    PRIMARY KEY (owner, name)
);

CREATE TABLE vocabularies (
    name TEXT PRIMARY KEY,
    text TEXT NOT NULL
);

-- What was done, other than to the text. It names people and books in words, and so outlives them.
CREATE TABLE audit (
    id INTEGER PRIMARY KEY,
    time BIGINT NOT NULL,
    actor TEXT NOT NULL,
    book TEXT,
    deed TEXT NOT NULL
);

-- Files on their way in: in the folder "uploads", or in "folder" of the server's inbox.
CREATE TABLE uploads (
    id TEXT PRIMARY KEY,
    owner TEXT NOT NULL,
    created BIGINT NOT NULL,
    folder TEXT,
    size BIGINT NOT NULL DEFAULT 0,
    files INTEGER NOT NULL DEFAULT 0,
    -- Whether a job was given all its books, so that it may go once they are in.
    wanted INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE jobs (
    id INTEGER PRIMARY KEY,
    author TEXT NOT NULL,
    created BIGINT NOT NULL,
    work TEXT NOT NULL,
    -- The upload that it imports, if it is an import.
    upload TEXT,
    cancelled INTEGER NOT NULL DEFAULT 0
);

-- A job's work on one book.
CREATE TABLE tasks (
    id INTEGER PRIMARY KEY,
    job BIGINT NOT NULL REFERENCES jobs (id),
    place INTEGER NOT NULL,
    book TEXT NOT NULL,
    detail TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'waiting',
    starts INTEGER NOT NULL DEFAULT 0,
    message TEXT NOT NULL DEFAULT '',
    remarks TEXT NOT NULL DEFAULT '[]'
);
CREATE INDEX tasks_by_job ON tasks (job, state);
CREATE INDEX tasks_by_state ON tasks (state, place, job);
CREATE INDEX tasks_by_book ON tasks (book, state);

-- The uploads and exports that lie in a bucket, by their paths within a library's folder.
CREATE TABLE transit (
    path TEXT PRIMARY KEY,
    size BIGINT NOT NULL,
    time BIGINT NOT NULL
);

-- The pages that editors have open.
CREATE TABLE windows (
    id TEXT NOT NULL,
    editor TEXT NOT NULL,
    book BIGINT NOT NULL,
    page INTEGER NOT NULL,
    seen BIGINT NOT NULL,
    PRIMARY KEY (editor, id)
);
