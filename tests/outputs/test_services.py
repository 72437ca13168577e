"""The protocols, spoken by real clients and held to their schemas."""

import json
import time
import urllib.parse
import zipfile
from io import BytesIO

import feedparser
import jsonschema
from harness import CORPUS, Served, book, with_corpus, xsd
from lxml import etree, html
from sickle import Sickle, oaiexceptions

DIRECT = {"proxies": {"http": ""}}


class Iiif(Served):
    def test_a_manifest_leads_to_images_text_and_annotations(self):
        self.annotate()
        library = self.json("/iiif/collection")
        inner = self.json(self.json(library["items"][0]["id"])["items"][0]["id"])
        manifest = self.json(inner["items"][0]["id"])
        first, second = manifest["items"][:2]
        self.assertEqual(self.get(first["items"][0]["items"][0]["body"]["id"])[:2], b"\xff\xd8")
        self.assertEqual(self.json(first["id"])["width"], first["width"])
        lines = self.json(second["annotations"][0]["id"])["items"]
        [line] = [line for line in lines if "tombola" in line["body"]["value"]]
        self.assertTrue(line["target"].startswith(second["id"] + "#xywh="))
        faces, marks, _ = first["annotations"]
        self.assertEqual(marks["items"][0]["target"], first["id"] + "#xywh=100,120,300,80")
        self.assertIn("M400,500 L600,520", faces["items"][0]["target"]["selector"]["value"])
        self.assertIn(b"On the image", self.get(faces["items"][0]["body"][2]["source"]))
        self.assertEqual(self.json(faces["id"])["items"], faces["items"])
        self.assertEqual(manifest["structures"][0]["items"][0]["id"], first["id"])

    def test_content_search_gives_the_box_of_each_match(self):
        self.annotate()
        one, two = self.json("/iiif/island/manifest")["service"]
        words = self.json("/api/v1/books/island/pages/2/words")
        [box] = [word["box"] for word in words if "tombola" in word["text"]]
        target = f"{self.origin}/iiif/island/2/canvas#xywh={','.join(map(str, box))}"
        found = self.json(two["id"] + "?q=TOMBOLA&user=x")
        self.assertEqual([item["target"] for item in found["items"]], [target])
        self.assertEqual(found["ignored"], ["user"])
        self.assertEqual(found["annotations"][0]["items"][0]["target"]["source"],
                         found["items"][0]["id"])  # fmt: skip
        self.assertEqual(self.json(one["@id"] + "?q=tombola")["resources"][0]["on"], target)
        [comment] = self.json(two["id"] + "?q=foxed")["items"]
        self.assertTrue(comment["target"].endswith("/1/canvas#xywh=100,120,300,80"))

    @with_corpus
    def test_resources_follow_the_schema(self):
        self.annotate()
        self.write("plain.xml", book("<p>No images.</p>"))
        self.rubrica("import", "plain.xml", "--publish")
        schema = json.loads((CORPUS / "schema/iiif_3_0.json").read_text())
        paths = ["island/manifest", "plain/manifest", "collection", "collection?id=canada-iles"]
        for path in [*paths, "island/2/text", "island/1/annotations"]:
            jsonschema.validate(self.json(f"/iiif/{path}"), schema)
        jsonschema.validate(json.loads(self.rubrica("export", "island", "--to", "iiif")), schema)


class Oai(Served):
    def add_many(self):
        names = [self.write(f"é{n}.xml", book("<p>A</p>", f"Tract {n} &amp;c")) for n in range(60)]
        self.rubrica("import", *names, "--each", "--publish", "--collection", "Ψ tracts")
        self.write("draft.xml", book("<p>B</p>", "Secret"))
        self.rubrica("import", "draft.xml", "--collection", "Secrets")

    def test_sickle_harvests_sets_changes_and_deletions(self):
        self.add_many()
        oai = Sickle(f"{self.origin}/oai", **DIRECT)
        self.assertEqual(oai.Identify().deletedRecord, "persistent")
        prefixes = [one.metadataPrefix for one in oai.ListMetadataFormats()]
        self.assertEqual(prefixes, ["oai_dc", "mods", "oai_etdms"])
        for prefix in prefixes:
            titles = {one.metadata["title"][0] for one in oai.ListRecords(metadataPrefix=prefix)}
            self.assertEqual((len(titles), "Tract 7 &c" in titles), (61, True))
        sets = {one.setName: one.setSpec for one in oai.ListSets()}
        self.assertEqual(set(sets), {"Canada", "Îles", "Ψ tracts"})
        posting = Sickle(f"{self.origin}/oai", http_method="POST", **DIRECT)
        [island] = posting.ListIdentifiers(metadataPrefix="mods", set=sets["Canada"])
        record = oai.GetRecord(identifier=island.identifier, metadataPrefix="oai_dc")
        self.assertIn(f"{self.origin}/books/island", record.metadata["identifier"])

        time.sleep(1.1)
        since = {"from": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())}
        with self.assertRaises(oaiexceptions.NoRecordsMatch):
            oai.ListRecords(metadataPrefix="oai_dc", **since)
        self.call("PATCH", "/books/island/record", {"values": {"title": ["Renamed"]}})
        self.rubrica("book", "withdraw", "é7")
        changed, gone = oai.ListRecords(metadataPrefix="oai_dc", **since)
        self.assertTrue(changed.metadata["title"][0].startswith("Renamed"))
        self.assertEqual((gone.deleted, gone.header.setSpecs), (True, [sets["Ψ tracts"]]))

    ERRORS = {
        "": "badVerb",
        "verb=Identify&verb=Identify": "badVerb",
        "verb=Identify&x=%22": "badArgument",
        "verb=ListRecords": "badArgument",
        "verb=ListRecords&metadataPrefix=mods&from=2020-02-30": "badArgument",
        "verb=ListRecords&metadataPrefix=mods&from=2020-01-01&until=2999-01-01T00:00:00Z": (
            "badArgument"
        ),
        "verb=ListRecords&metadataPrefix=mods&resumptionToken=x": "badArgument",
        "verb=ListRecords&resumptionToken=%3C": "badResumptionToken",
        "verb=ListRecords&metadataPrefix=marc": "cannotDisseminateFormat",
        "verb=ListRecords&metadataPrefix=mods&until=1999-01-01": "noRecordsMatch",
        "verb=ListRecords&metadataPrefix=mods&set=secrets": "noRecordsMatch",
        "verb=GetRecord&metadataPrefix=mods&identifier=oai:127.0.0.1:draft": "idDoesNotExist",
        "verb=ListMetadataFormats&identifier=a%22b%20%25": "idDoesNotExist",
    }

    def test_each_wrong_request_gets_its_code(self):
        self.add_many()
        for query, code in self.ERRORS.items():
            answer = etree.fromstring(self.get(f"/oai?{query}", ada=True))
            self.assertEqual(answer.xpath("//@code"), [code], query)

    @with_corpus
    def test_answers_follow_the_schemas(self):
        self.add_many()
        self.get("/oai?verb=Identify")
        self.rubrica("book", "withdraw", "é7")
        schema = xsd("OAI-PMH.xsd", "mods-3-8.xsd", "oai_dc.xsd")
        queries = ["verb=Identify", "verb=ListSets", "verb=ListMetadataFormats", *self.ERRORS]
        for verb in ["ListIdentifiers", "ListRecords"]:
            queries += [f"verb={verb}&metadataPrefix={prefix}" for prefix in ["mods", "oai_dc"]]
        for query in queries:
            answer = etree.fromstring(self.get(f"/oai?{query}"))
            schema.assertValid(answer)
            if token := answer.findtext("*/{*}resumptionToken"):
                queries.append(f"{query.split('&')[0]}&resumptionToken={token}")


class Dts(Served):
    """The cases are those of the specification's examples, on a book of our own."""

    def setUp(self):
        super().setUp()
        scene = "<div><head>Scene</head><p>{}</p></div>".format
        first = scene('One <hi>two <pb n="ii"/>three</hi>') + scene("Four")
        acts = f'<div><pb n="i"/>{first}</div><div>{scene("Five")}</div>'
        self.rubrica("import", self.write("play.xml", book(acts)), "--publish")
        self.play = urllib.parse.quote(f"{self.origin}/books/play", safe="")

    def test_collections_lead_down_and_up(self):
        entry = self.json("/api/dts")
        self.assertEqual((entry["@type"], entry["dtsVersion"]), ("EntryPoint", "1.0"))
        at, trail = self.json(entry["collection"].split("{")[0]), []
        while at["@type"] == "Collection":
            self.assertEqual(at["totalChildren"], len(at["member"]))
            trail.append(at["title"])
            at = self.json(at["member"][0]["collection"].split("{")[0])
        self.assertEqual(trail, ["Rubrica", "Canada", "Îles"])
        parents = self.json(at["collection"].split("{")[0] + "&nav=parents")["member"]
        self.assertEqual([parent["title"] for parent in parents], ["Îles"])
        self.assertIn(b"tombola", self.get(at["document"].split("{")[0] + "&ref=2"))

    def test_navigation(self):
        for query, members in {
            "down=1": "1 2",
            "tree=divisions&down=1": "1 2",
            "tree=divisions&down=-1": "1 1.1 1.2 2 2.1",
            "tree=divisions&ref=1&down=1": "1 1.1 1.2",
            "tree=divisions&ref=1.2&down=0": "1.1 1.2",
            "tree=divisions&start=1.2&end=2.1&down=-1": "1.2 2 2.1",
            "tree=divisions&ref=1.2": "",
        }.items():
            answer = self.json(f"/api/dts/navigation?resource={self.play}&{query}")
            found = " ".join(unit["identifier"] for unit in answer.get("member", []))
            self.assertEqual((answer["@type"], found), ("Navigation", members), query)
        self.assertEqual((answer["ref"]["parent"], answer["ref"]["level"]), ("1", 2))
        wrong = ["", "down=0", "start=1", "ref=1&start=1&end=2", "start=1&end=2&down=0"]
        for status, queries in [(400, wrong), (404, ["ref=9", "tree=x&down=1"])]:
            for query in queries:
                address = f"/api/dts/navigation?resource={self.play}&{query}"
                self.assertEqual(self.send(address)[0], status, query)

    def test_documents(self):
        for query, words in {
            "ref=1": "SceneOne two ",
            "ref=2": "threeSceneFourSceneFive",
            "tree=divisions&start=1.2&end=2": "SceneFourSceneFive",
        }.items():
            _, headers, body = self.send(f"/api/dts/document?resource={self.play}&{query}")
            passage = etree.fromstring(body).find("{https://w3id.org/api/dts#}wrapper")
            self.assertEqual("".join(passage.itertext()), words)
            self.assertIn('rel="collection"', headers["link"])


class Discovery(Served):
    def test_feeds_follow_a_collection_an_author_and_a_search(self):
        title, author = "Tides &lt;b&gt;", "<author>Quill, Maud</author>"
        self.write("tides.xml", book("<p>A tombola &lt;script> at sea.</p>", title, author))
        self.rubrica("import", "tides.xml", "--publish")
        self.rubrica("import", "tides.xml", "--id", "draft")
        for query, books in {
            "": ["tides", "island"],
            "collection=canada": ["island"],
            "author=Quill%2C%20Maud": ["tides"],
            "q=tombola": ["tides", "island"],
        }.items():
            feed = feedparser.parse(self.get(f"/feed?{query}"))
            self.assertEqual((feed.bozo, feed.version), (False, "rss20"))
            self.assertEqual([entry.id.rsplit("/")[-1] for entry in feed.entries], books)
            self.assertTrue(all(entry.published_parsed for entry in feed.entries))
        self.assertEqual(feed.entries[0].summary, "A tombola &lt;script&gt; at sea.")
        self.assertIn(b"<mark>tombola", self.get(feed.entries[1].link))

    def test_every_address_of_the_sitemap_and_of_a_books_page_answers(self):
        sitemap = self.get("/robots.txt").split()[-1].decode()
        addresses = [loc.text for loc in etree.fromstring(self.get(sitemap)).iter("{*}loc")]
        page = html.fromstring(self.get("/books/island"))
        downloads = page.xpath("//dl[@class='formats']//a/@href")
        self.assertEqual((len(addresses), len(downloads)), (8, 19))
        for address in addresses + downloads:
            self.get(address)
        tags = {meta.get("name"): meta.get("content") for meta in page.iter("meta")}
        coins = urllib.parse.parse_qs(page.find_class("Z3988")[0].get("title"))
        self.assertEqual(coins["rft.btitle"], [tags["citation_title"]])
        self.assertEqual(coins["rft.au"], [tags["citation_author"]])
        self.assertEqual(self.get(tags["citation_pdf_url"])[:5], b"%PDF-")

    def test_a_collections_site_has_only_what_the_asker_may_read(self):
        self.write("draft.xml", book("<p>B</p>", "Secret"))
        self.rubrica("import", "draft.xml", "--collection", "Canada")
        export = ["export", "--collection", "Canada", "--to", "site"]
        for content, has_draft in [
            (self.get("/collections/canada/download/site"), False),
            (self.get("/api/v1/collections/canada/export/site", ada=True), True),
            (self.rubrica(*export), False),
            (self.rubrica(*export, "--all"), True),
        ]:
            site = zipfile.ZipFile(BytesIO(content))
            self.assertIn(b"tombola", site.read("books/island/2.html"))
            self.assertEqual(any(b"Secret" in site.read(n) for n in site.namelist()), has_draft)
