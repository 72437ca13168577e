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
