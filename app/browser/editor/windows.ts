// Which of the editor's windows are open. Each holds a lock, which the browser lets go of even after a crash.

const PREFIX = "rubrica.window/";

/** Counts the window `id` as open, and gives all that are. Without HTTPS there are no locks, and none is known. */
export async function joinOpenWindows(id: string): Promise<string[]> {
  const hold = (): void => {
    const hidden = new Promise((release) => addEventListener("pagehide", release, { once: true }));
    navigator.locks.request(PREFIX + id, () => hidden).catch(() => undefined);
  };
  try {
    hold();
    addEventListener("pageshow", ({ persisted }) => persisted && hold());
    const { held = [] } = await navigator.locks.query();
    return held.flatMap(({ name }) => (name?.startsWith(PREFIX) ? [name.slice(PREFIX.length)] : []));
  } catch {
    return [];
  }
}
