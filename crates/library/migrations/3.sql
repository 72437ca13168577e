-- When its editor said that these pages were done.
ALTER TABLE assignments ADD COLUMN submitted BIGINT;

-- The highest id that a table has had, where a page that was drawn earlier must not hit a later row.
CREATE TABLE last_ids (
    name TEXT PRIMARY KEY,
    last_id BIGINT NOT NULL
);

-- Collections whose books are only for editors and for those who are granted them, and books that
-- have left such a collection.
CREATE TABLE restrictions (
    scope TEXT PRIMARY KEY
);

-- Whether readers get only its record, since it is being corrected and has no approved text.
ALTER TABLE books ADD COLUMN awaits_approval INTEGER NOT NULL DEFAULT 0;

-- The state that approval gives it, while it is withdrawn or a step of its workflow has restricted it.
ALTER TABLE books ADD COLUMN state_on_approval TEXT;
UPDATE books SET state_on_approval = 'published' WHERE state = 'restricted' AND slug IN (
    SELECT step.book FROM audit step JOIN audit restriction ON restriction.id = step.id + 1
    WHERE step.book = restriction.book AND step.deed LIKE '%: the book is now %'
        AND restriction.id IN (SELECT MAX(id) FROM audit WHERE deed = 'Restricted it to accounts' GROUP BY book)
        AND restriction.time - step.time <= 1
);

-- The order that a move gave a book's pages: the number that each had before, as JSON.
CREATE TABLE page_moves (
    change BIGINT PRIMARY KEY,
    book BIGINT NOT NULL,
    page_order TEXT NOT NULL
);

-- What the depositor asked for and wrote, the work's title as they knew it, and the name of the PDF/A copy.
ALTER TABLE deposits ADD COLUMN embargo BIGINT;
ALTER TABLE deposits ADD COLUMN note TEXT NOT NULL DEFAULT '';
ALTER TABLE deposits ADD COLUMN title TEXT NOT NULL DEFAULT '';
ALTER TABLE deposits ADD COLUMN pdf_copy TEXT;
CREATE INDEX deposits_by_book ON deposits (book);

-- A deposit that waits is not for readers, and a record that came with one is the library's once it is no draft.
UPDATE files SET public = 0 WHERE EXISTS (
    SELECT 1 FROM deposits WHERE state = 'waiting'
        AND deposits.book = files.book AND deposits.name = files.name AND deposits.checksum = files.checksum
);
UPDATE books SET creator = NULL
    WHERE state <> 'draft' AND 'user ' || creator IN (SELECT depositor FROM deposits WHERE book = books.id AND founding = 1);

-- The id of the record whose pages an upload has, and which of its books those are.
ALTER TABLE uploads ADD COLUMN record TEXT;
ALTER TABLE uploads ADD COLUMN record_pages TEXT;

-- The highest id that an annotation of the book has had, so that none is given out twice.
ALTER TABLE books ADD COLUMN last_annotation BIGINT NOT NULL DEFAULT 0;
UPDATE books SET last_annotation =
    (SELECT COALESCE(MAX(annotations.id), 0) FROM annotations WHERE book IN (books.id, -books.id));

-- An editor's change to a whole book ("batch"), and each change that undid or redid it.
CREATE TABLE batch_steps (
    change BIGINT PRIMARY KEY,
    batch BIGINT NOT NULL,
    book BIGINT NOT NULL,
    undone INTEGER NOT NULL
);
CREATE INDEX batch_steps_by_book ON batch_steps (book, batch);

-- Requests that were carried out, with what came of them as JSON. A browser that got no answer sends its request again.
CREATE TABLE receipts (
    book BIGINT NOT NULL,
    editor TEXT NOT NULL,
    request TEXT NOT NULL,
    time BIGINT NOT NULL,
    outcome TEXT NOT NULL,
    PRIMARY KEY (book, editor, request)
);
CREATE INDEX receipts_by_time ON receipts (time);

-- "book_names" and "page_names" hold each name as its book writes it. "entry" is the key of the name
-- that it counts for, after any merges and separations.
ALTER TABLE book_names ADD COLUMN entry BIGINT NOT NULL DEFAULT 0;
UPDATE book_names SET entry = name;
DROP INDEX book_names_in_order;
CREATE INDEX book_names_in_order ON book_names (kind, sort, entry, book, mentions, located);
CREATE INDEX book_names_by_entry ON book_names (entry, book);

-- "entry" and "sort" are as in "book_names". For "origin", "omitted" and "borrowed", see src/names/entries.rs.
ALTER TABLE register ADD COLUMN entry BIGINT NOT NULL DEFAULT 0;
ALTER TABLE register ADD COLUMN sort TEXT NOT NULL DEFAULT '';
ALTER TABLE register ADD COLUMN origin TEXT NOT NULL DEFAULT 'independent';
ALTER TABLE register ADD COLUMN omitted TEXT NOT NULL DEFAULT '[]';
ALTER TABLE register ADD COLUMN borrowed TEXT NOT NULL DEFAULT '[]';
CREATE INDEX register_by_entry ON register (entry);
CREATE INDEX register_in_order ON register (kind, sort, entry);

-- The name "own" is really "id": in one book, or if that is 0, in all. "step" rises with each link made.
ALTER TABLE register_links RENAME TO former_register_links;
CREATE TABLE register_links (
    own TEXT NOT NULL,
    book BIGINT NOT NULL,
    id TEXT NOT NULL,
    step BIGINT NOT NULL,
    reason TEXT NOT NULL,
    PRIMARY KEY (own, book, step)
);
INSERT INTO register_links
    SELECT own, book, id, 0, CASE WHEN book <> 0 THEN 'work' WHEN own IN (SELECT id FROM register) THEN 'merge' ELSE 'address' END
    FROM former_register_links;
DROP TABLE former_register_links;
CREATE INDEX register_links_by_target ON register_links (id);
CREATE INDEX register_links_by_step ON register_links (step);
