-- "book_names" and "page_names" hold each name as its book writes it. "entry" is the key of the name
-- that it counts for, after any merges and separations.
ALTER TABLE book_names ADD COLUMN entry BIGINT NOT NULL DEFAULT 0;
UPDATE book_names SET entry = name;
DROP INDEX book_names_in_order;
CREATE INDEX book_names_in_order ON book_names (kind, sort, entry, book, mentions, located);
CREATE INDEX book_names_by_entry ON book_names (entry, book);

-- "entry" and "sort" are as in "book_names". For "origin" and "omitted", see src/names/entries.rs.
ALTER TABLE register ADD COLUMN entry BIGINT NOT NULL DEFAULT 0;
ALTER TABLE register ADD COLUMN sort TEXT NOT NULL DEFAULT '';
ALTER TABLE register ADD COLUMN origin TEXT NOT NULL DEFAULT 'independent';
ALTER TABLE register ADD COLUMN omitted TEXT NOT NULL DEFAULT '[]';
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
