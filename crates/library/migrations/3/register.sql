-- "book_names" and "page_names" hold each name as its book writes it. "entry" is the key of the name
-- that it counts for, after any merges and separations.
ALTER TABLE book_names ADD COLUMN entry BIGINT NOT NULL DEFAULT 0;
UPDATE book_names SET entry = name;
