
-- What the depositor asked for and wrote, the work's title as they knew it, and the name of the PDF/A copy.
ALTER TABLE deposits ADD COLUMN embargo BIGINT;
ALTER TABLE deposits ADD COLUMN note TEXT NOT NULL DEFAULT '';
ALTER TABLE deposits ADD COLUMN title TEXT NOT NULL DEFAULT '';
ALTER TABLE deposits ADD COLUMN pdf_copy TEXT;
CREATE INDEX deposits_by_book ON deposits (book);

-- A deposit that waits is not for readers, and a record that came with an approved one is the library's.
UPDATE files SET public = 0 WHERE EXISTS (
    SELECT 1 FROM deposits WHERE state = 'waiting'
        AND deposits.book = files.book AND deposits.name = files.name AND deposits.checksum = files.checksum
);
UPDATE books SET creator = NULL
    WHERE bare = 1 AND id IN (SELECT book FROM deposits WHERE state = 'approved' AND founding = 1);

-- The id of the record whose pages an upload has, and which of its books those are.
ALTER TABLE uploads ADD COLUMN record TEXT;
ALTER TABLE uploads ADD COLUMN record_pages TEXT;
