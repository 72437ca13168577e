<?xml version="1.0" encoding="UTF-8"?>
<mods xmlns="http://www.loc.gov/mods/v3">
  <titleInfo><nonSort>The </nonSort><title>Island in the Gulf</title><subTitle>a short history</subTitle></titleInfo>
  <name type="corporate"><namePart>The Rubrica project</namePart><role><roleTerm type="text">author</roleTerm></role></name>
  <originInfo><dateIssued>2026</dateIssued></originInfo>
  <language><languageTerm type="code" authority="iso639-2b">eng</languageTerm></language>
  <note>Written and typeset as a sample for Rubrica.</note>
  <subject><geographic>Prince Edward Island</geographic><topic>History</topic></subject>
  <accessCondition type="use and reproduction">MIT licence</accessCondition>
</mods>
