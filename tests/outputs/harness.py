"""Runs the real program, for checkers that other people wrote to judge what it publishes."""

import json
import os
import re
import subprocess
import tempfile
import unittest
import urllib.error
import urllib.request
from pathlib import Path

from lxml import etree

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("RUBRICA", ROOT / "target/debug/rubrica")).resolve()
SAMPLE = ROOT / "tests/sample/island"
CORPUS = Path(os.environ.get("RUBRICA_CORPUS", ""))
with_corpus = unittest.skipUnless("RUBRICA_CORPUS" in os.environ, "needs RUBRICA_CORPUS")

SCHEMA = '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{}">{}</schema>'
# What the schemas of MODS and Dublin Core need of two others, so that nothing is fetched.
STAND_INS = {
    "xlink.xsd": SCHEMA.format(
        "http://www.w3.org/1999/xlink",
        '<attribute name="href" type="anyURI"/><attributeGroup name="simpleLink">'
        '<attribute xmlns:x="http://www.w3.org/1999/xlink" ref="x:href"/></attributeGroup>',
    ),
    "xml.xsd": SCHEMA.format(
        "http://www.w3.org/XML/1998/namespace",
        '<attribute name="lang" type="language"/><attribute name="space" type="NCName"/>',
    ),
}


class Nearby(etree.Resolver):
    def resolve(self, url, _, context):
        name = url.rsplit("/", 1)[-1]
        if name in STAND_INS:
            return self.resolve_string(STAND_INS[name], context)
        tree = etree.parse(CORPUS / "schema" / name)
        # MODS 3.8 gives this type attributes that it inherits too, which libxml2 refuses.
        for twice in tree.xpath("*[@name='accessConditionDefinition']//*[@ref='IDAttributeGroup']"):
            twice.getparent().remove(twice)
        return self.resolve_string(etree.tostring(tree), context)


def xsd(*names):
    """The corpus's schemas of those names, as one."""
    parser = etree.XMLParser(no_network=True)
    parser.resolvers.add(Nearby())
    whole = parser.makeelement("{http://www.w3.org/2001/XMLSchema}schema")
    for name in names:
        namespace = etree.parse(CORPUS / "schema" / name).getroot().get("targetNamespace")
        tag = "{http://www.w3.org/2001/XMLSchema}import"
        etree.SubElement(whole, tag, namespace=namespace, schemaLocation=name)
    return etree.XMLSchema(etree.fromstring(etree.tostring(whole), parser))


def tool(*words, cwd=None, given=None, status=0):
    outer = {name: value for name, value in os.environ.items() if not name.startswith("RUBRICA_")}
    done = subprocess.run(
        [str(word) for word in words], cwd=cwd, input=given, capture_output=True, env=outer
    )
    said = (done.stdout[-3000:] + done.stderr[-3000:]).decode(errors="replace")
    assert done.returncode == status, f"{words} gave {done.returncode}: {said}"
    return done.stdout if status == 0 else said


def epubcheck(path):
    program = tool("which", "epubcheck").decode().strip()
    # Debian installs the bare jar under that name.
    is_jar = Path(program).read_bytes()[:2] == b"PK"
    quick = ["java", "-Xss4m", "-XX:TieredStopAtLevel=1", "-jar"] if is_jar else []
    tool(*quick, program, "--failonwarnings", path)


def pdf_text(path, *options):
    """What pdftotext reads, without the marks that it puts around leftward text."""
    return re.sub("[\u202a-\u202c]", "", tool("pdftotext", *options, path, "-").decode())


def book(body, title="A book", header="", after=""):
    return f"""<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc><titleStmt>
<title>{title}</title>{header}</titleStmt><publicationStmt><p/></publicationStmt>
<sourceDesc><p/></sourceDesc></fileDesc></teiHeader><text><body>{body}</body></text>{after}</TEI>"""


class AtDesk(unittest.TestCase):
    """Each test has a folder of its own."""

    maxDiff = 2000

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def rubrica(self, *words, **options):
        return tool(PROGRAM, *words, cwd=self.folder, **options)

    def write(self, name, content):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def words_in(self, ocr):
        """Each page's words and boxes, as encoding `ocr` finds them."""
        self.rubrica("encode", ocr, "--no-tag", "--force", "--out", "again")
        return [boxes(page) for page in json.loads((self.folder / "again/words.json").read_text())]


def boxes(words):
    return [(word["text"], word["box"]) for word in words]


class Served(AtDesk):
    """The sample book is published, and the admin Ada has corrected a word on its second page."""

    def setUp(self):
        super().setUp()
        self.rubrica("import", SAMPLE, "--publish", "--collection", "Canada/Îles")
        self.rubrica("user", "add", "ada", "--role", "admin", "--password-stdin", given=b"x" * 12)
        self.token = self.rubrica("user", "token", "ada").decode().strip()
        serve = [PROGRAM, "serve", "--listen", "127.0.0.1:0", "--library", "library"]
        server = subprocess.Popen(serve, cwd=self.folder, stdout=subprocess.PIPE, env={})
        self.enterContext(server)
        self.addCleanup(server.kill)
        self.origin = server.stdout.readline().split()[-1].decode()
        self.correct(2, "lottery", "tombola")

    def send(self, address, method="GET", body=None, ada=False, **headers):
        """Gives the status, the headers and the body."""
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if ada:
            headers["authorization"] = f"Bearer {self.token}"
        address = self.origin + address.removeprefix(self.origin)
        request = urllib.request.Request(address, body, headers, method=method)
        try:
            answer = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
        except urllib.error.HTTPError as refusal:
            answer = refusal
        with answer:
            return answer.status, answer.headers, answer.read()

    def get(self, address, **options):
        status, _, body = self.send(address, **options)
        self.assertEqual(status, 200, f"{address}: {body[:300]}")
        return body

    def json(self, address, **options):
        return json.loads(self.get(address, **options))

    def call(self, method, path, body=None):
        status, _, answer = self.send(f"/api/v1{path}", method, json.dumps(body or {}).encode(), 1)
        self.assertLess(status, 300, answer)
        return json.loads(answer or "null")

    def correct(self, page, old, new):
        address = f"/api/v1/books/island/pages/{page}/tei"
        _, headers, text = self.send(address, ada=True)
        self.assertIn(old.encode(), text)
        changed = text.replace(old.encode(), new.encode())
        self.get(address, method="PUT", body=changed, ada=True, if_match=headers["etag"])

    def download(self, key, name=None, **options):
        return self.write(name or key, self.get(f"/books/island/download/{key}", **options))

    def annotate(self):
        """A rectangle with a comment and a polygon with a name, on the first page."""
        stamp = {"rectangle": [100, 120, 300, 80]}
        face = {"polygon": [[400, 500], [600, 520], [500, 700]]}
        path, person = "/books/island/annotations", {"kind": "person", "name": "Maud Quill"}
        self.call(
            "POST", path, {"page": 1, "layer": "Marks", "shape": stamp, "comment": "<i>Foxed"}
        )
        self.call("POST", path, {"page": 1, "layer": "Faces", "shape": face, "subject": person})
