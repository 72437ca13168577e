#!/bin/sh
# Remakes the sample's page images and OCR. Needs groff, ghostscript, poppler-utils and tesseract-ocr.
set -eu
cd "$(dirname "$0")/../island"
rm -f page-*
groff -ms -Tpdf -dpaper=a5 -P-p8.27i,5.5i ../source/island.ms | pdftoppm -r 300 -mono -png - page
for image in page-*.png; do
    tesseract "$image" "${image%.png}" --dpi 300 -l eng hocr
done
