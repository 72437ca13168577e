// Sending dropped or chosen files, a few at a time, and going on from where a failure stopped it.

import { messageOf, send } from "../api";

type Parcel = [path: string, file: File];

const AT_ONCE = 3;

async function unfold(entry: FileSystemEntry): Promise<Parcel[]> {
  if (entry.isFile) return [[entry.fullPath, await new Promise<File>((take, fail) => (entry as FileSystemFileEntry).file(take, fail))]];
  const [reader, parcels] = [(entry as FileSystemDirectoryEntry).createReader(), [] as Parcel[][]];
  // A folder gives its entries in batches.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((take, fail) => reader.readEntries(take, fail));
    if (batch.length === 0) return parcels.flat();
    parcels.push(...(await Promise.all(batch.map(unfold))));
  }
}

class Zone {
  private waiting: Parcel[] = [];
  private busy = false;
  private readonly bar: HTMLProgressElement;
  private readonly words: HTMLElement;
  private readonly again: HTMLButtonElement;

  constructor(private readonly root: HTMLElement) {
    const part = <T extends HTMLElement>(selector: string): T => root.querySelector(`.sending ${selector}`) as T;
    [this.bar, this.words, this.again] = [part("progress"), part("p"), part("button")];
    this.again.addEventListener("click", () => void this.add([]));
    for (const input of root.querySelectorAll("input")) {
      input.webkitdirectory = "folder" in input.dataset;
      input.addEventListener("change", () => void this.add([...(input.files ?? [])].map((file) => [file.webkitRelativePath || file.name, file])));
    }
    // A file that misses the zone would take the place of the page.
    addEventListener("dragover", (event) => event.preventDefault());
    addEventListener("drop", (event) => void this.take(event));
    addEventListener("beforeunload", (event) => this.waiting.length > 0 && event.preventDefault());
  }

  private async take(event: DragEvent): Promise<void> {
    event.preventDefault();
    const items = [...(event.dataTransfer?.items ?? [])].map((item): [FileSystemEntry | null, File | null] => [item.webkitGetAsEntry(), item.getAsFile()]);
    const parcels = items.map(async ([entry, file]): Promise<Parcel[]> => (entry ? unfold(entry) : file ? [[file.name, file]] : []));
    await Promise.all(parcels).then((all) => this.add(all.flat()), (cause: unknown) => this.say(messageOf(cause)));
  }

  private say(text: string): void {
    this.words.parentElement?.toggleAttribute("hidden", false);
    this.words.textContent = text;
  }

  private async add(parcels: Parcel[]): Promise<void> {
    this.waiting = this.waiting.concat(parcels);
    if (this.busy || this.waiting.length === 0) return;
    [this.busy, this.again.hidden] = [true, true];
    try {
      this.root.dataset.upload ||= String((await send("POST", "/api/v1/uploads", JSON.stringify({ record: this.root.dataset.record }))).id);
      while (this.waiting.length > 0) await this.sendAll();
      this.say("Looking at the files…");
      location.assign(`${this.root.dataset.then}/${this.root.dataset.upload}`);
    } catch (cause) {
      this.say(`${messageOf(cause)} ${this.waiting.length} not sent yet.`);
      this.again.hidden = false;
    }
    this.busy = false;
  }

  private async sendAll(): Promise<void> {
    const [queue, done, total] = [this.waiting.toReversed(), new Set<Parcel>(), this.waiting.length];
    [this.bar.max, this.bar.value] = [queue.reduce((sum, [, file]) => sum + file.size, 1), 0];
    const work = async (): Promise<void> => {
      for (let parcel = queue.pop(); parcel; parcel = queue.pop()) {
        const [path, file] = parcel;
        const address = `/api/v1/uploads/${this.root.dataset.upload}/files/${path.split("/").filter(Boolean).map(encodeURIComponent).join("/")}`;
        let counted = 0;
        this.say(`Sending ${done.size + 1} of ${total}: ${path}`);
        await send("PUT", address, file, (bytes) => {
          this.bar.value += bytes - counted;
          counted = bytes;
        }).catch((cause: unknown) => Promise.reject(new Error(`${path}: ${messageOf(cause)}`)));
        done.add(parcel);
      }
    };
    const results = await Promise.allSettled(Array.from({ length: AT_ONCE }, work));
    this.waiting = this.waiting.filter((parcel) => !done.has(parcel));
    for (const result of results) if (result.status === "rejected") throw result.reason;
  }
}

export function watchDrops(): Zone[] {
  return [...document.querySelectorAll<HTMLElement>(".drop")].map((root) => new Zone(root));
}
