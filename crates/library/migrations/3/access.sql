-- When its editor said that these pages were done.
ALTER TABLE assignments ADD COLUMN submitted BIGINT;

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
