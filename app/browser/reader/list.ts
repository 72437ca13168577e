// A reader's list of works and pages, which stays in their browser, and the buttons that copy a citation.

import "../../../style/catalogue.css";

const KEY = "rubrica.list";
const LONGEST = 200;
const isListPage = document.querySelector("[data-list]") !== null;

function stored(): string[] {
  try {
    return JSON.parse(localStorage.getItem(KEY) ?? "[]") as string[];
  } catch {
    return [];
  }
}

function addressOf(items: string[]): string {
  const style = new URLSearchParams(location.search).get("style");
  return `/list?${new URLSearchParams([...items.map((item) => ["item", item]), ...(style ? [["style", style]] : [])])}`;
}

function show(): void {
  const items = stored();
  for (const button of document.querySelectorAll<HTMLElement>("[data-collect]")) {
    const isListed = items.includes(button.dataset.collect ?? "");
    button.textContent = isListed ? "Remove from my list" : "Add to my list";
    button.classList.toggle("listed", isListed);
  }
  for (const link of document.querySelectorAll<HTMLAnchorElement>("[data-list-link]")) {
    link.href = addressOf(items);
    link.textContent = items.length > 0 ? `My list (${items.length})` : "My list";
  }
}

function toggle(button: HTMLElement, item: string): void {
  const [items, isListed] = [stored().filter((other) => other !== item), stored().includes(item)];
  if (!isListed && items.length >= LONGEST) return void (button.textContent = `A list has at most ${LONGEST}`);
  try {
    localStorage.setItem(KEY, JSON.stringify(isListed ? items : [...items, item]));
  } catch {
    return void (button.textContent = "This browser keeps no list");
  }
  if (isListPage && isListed) location.replace(addressOf(items));
  else show();
}

async function copy(button: HTMLElement, source: Element): Promise<void> {
  const forms = { "text/html": source.innerHTML, "text/plain": source.textContent };
  try {
    await navigator.clipboard.write([new ClipboardItem(Object.fromEntries(Object.entries(forms).map(([type, text]) => [type, new Blob([text], { type })])))]);
    button.textContent = "Copied";
  } catch {
    // A site without HTTPS has no clipboard.
    getSelection()?.selectAllChildren(source);
    button.textContent = "Now copy it";
  }
}

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement)) return;
  if (target.dataset.collect) toggle(target, target.dataset.collect);
  if ("copy" in target.dataset && target.previousElementSibling) void copy(target, target.previousElementSibling);
});
addEventListener("pageshow", show);
if (isListPage && !new URLSearchParams(location.search).has("item") && stored().length > 0) location.replace(addressOf(stored()));
show();
