// Places on a map, over Natural Earth's coasts and borders or over the operator's tiles.

import "leaflet/dist/leaflet.css";
import "../../../style/map.css";
import * as L from "leaflet";
import { feature } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";
import fine from "world-atlas/countries-10m.json";
import coarse from "world-atlas/countries-50m.json";

interface Pin {
  at: [number, number];
  name: string;
  note: string | null;
  mentions: number;
  href: string;
}

/** From this zoom on, the finer outlines are worth their megabyte. */
const CLOSE = 6;
/** How many of the most mentioned places may have their name written beside them. */
const LABELLED = 40;

function tone(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(name);
}

function text(tag: string, content: string): HTMLElement {
  const element = document.createElement(tag);
  element.textContent = content;
  return element;
}

/** A ring that crosses the date line would be drawn as a band across the world. */
function unwrap(ring: number[][]): L.LatLngTuple[] {
  let last = ring[0]?.[0] ?? 0;
  return ring.map(([longitude = 0, latitude = 0]) => {
    last = longitude + 360 * Math.round((last - longitude) / 360);
    return [latitude, last];
  });
}

async function land(file: string, renderer: L.Renderer): Promise<L.Layer> {
  const response = await fetch(new URL(file, import.meta.url));
  const world = (await response.json()) as Topology<{ countries: GeometryCollection }>;
  const shapes = feature(world, world.objects.countries).features.flatMap(({ geometry }) => {
    if (geometry.type === "Polygon") return [geometry.coordinates];
    return geometry.type === "MultiPolygon" ? geometry.coordinates : [];
  });
  const look = { color: tone("--coast"), fillColor: tone("--land"), fillOpacity: 1, weight: 0.7 };
  const drawn = shapes.filter((rings) => (rings[0]?.[0]?.[1] ?? 0) > -60);
  return L.layerGroup(drawn.map((rings) => L.polygon(rings.map(unwrap), { ...look, renderer, interactive: false })));
}

async function drawBase(map: L.Map): Promise<void> {
  map.createPane("land").style.zIndex = "250";
  map.attributionControl.addAttribution("Natural Earth");
  const renderer = L.canvas({ pane: "land" });
  const layers = new Map<string, Promise<L.Layer>>();
  let shown: L.Layer | undefined;
  const wanted = (): string => (map.getZoom() >= CLOSE ? fine : coarse);
  const update = async (): Promise<void> => {
    const file = wanted();
    if (!layers.has(file)) layers.set(file, land(file, renderer));
    const layer = await layers.get(file);
    if (file !== wanted() || layer === shown) return;
    shown?.remove();
    shown = layer?.addTo(map);
  };
  map.on("zoomend", () => void update());
  await update();
}

function balloon(pin: Pin): HTMLElement {
  const [box, link] = [text("div", ""), text("a", pin.name)];
  link.setAttribute("href", pin.href);
  const count = `${pin.mentions} ${pin.mentions === 1 ? "mention" : "mentions"}`;
  box.append(link, text("div", pin.note ? `${pin.note} · ${count}` : count));
  return box;
}

/** Names the more mentioned places, as far as there is room. */
function label(map: L.Map, pins: Pin[], labels: L.LayerGroup): void {
  labels.clearLayers();
  const taken: L.Bounds[] = [];
  for (const pin of pins.filter(({ at }) => map.getBounds().contains(at)).slice(0, LABELLED)) {
    const at = map.latLngToContainerPoint(pin.at);
    const room = L.bounds(at.subtract([6, 9]), at.add([20 + 7 * pin.name.length, 9]));
    if (taken.some((other) => other.intersects(room))) continue;
    taken.push(room);
    const tip = L.tooltip({ permanent: true, direction: "right", className: "label", opacity: 1 });
    labels.addLayer(tip.setLatLng(pin.at).setContent(text("span", pin.name)));
  }
}

async function draw(holder: HTMLElement): Promise<void> {
  const { tiles, credit = "" } = holder.dataset;
  const pins = JSON.parse(holder.dataset.pins ?? "[]") as Pin[];
  const map = L.map(holder, { minZoom: 1, maxZoom: tiles ? 18 : 10, scrollWheelZoom: false });
  map.on("focus", () => map.scrollWheelZoom.enable());
  map.attributionControl.setPrefix(false).addAttribution("GeoNames");
  map.fitBounds(L.latLngBounds(pins.map((pin) => pin.at)).pad(0.15), { maxZoom: pins.length > 1 ? 8 : 5 });

  const most = pins[0]?.mentions ?? 1;
  for (const pin of pins) {
    const radius = 4 + 6 * Math.sqrt(pin.mentions / most);
    L.circleMarker(pin.at, { radius, className: "pin" }).bindPopup(() => balloon(pin)).addTo(map);
  }
  const labels = L.layerGroup().addTo(map);
  map.on("moveend", () => label(map, pins, labels));
  label(map, pins, labels);

  if (tiles) L.tileLayer(tiles, { attribution: text("span", credit).innerHTML }).addTo(map);
  else await drawBase(map);
  holder.dataset.state = "ready";
}

for (const holder of document.querySelectorAll<HTMLElement>(".atlas")) {
  draw(holder).catch(() => (holder.dataset.state = "failed"));
}
