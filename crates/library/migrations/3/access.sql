-- When its editor said that these pages were done.
ALTER TABLE assignments ADD COLUMN submitted BIGINT;
