// Calls to the API, as whoever is signed in.

export type Values = Record<string, unknown>;

function explain(request: XMLHttpRequest): string {
  if (request.status === 0) return "The server cannot be reached. Nothing here is lost; try again.";
  if (request.status === 401) return "You have been signed out. Sign in again in another tab, and reload this page.";
  const detail = (request.response as { detail?: string } | null)?.detail ?? `the server answered ${request.status}`;
  return `${detail.charAt(0).toUpperCase()}${detail.slice(1)}.`;
}

/** Fails with a sentence for the user. `fetch` would not tell how much of a file has gone. */
export function send(method: string, address: string, body: Blob | string | null, sent?: (bytes: number) => void): Promise<Values> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, address);
    request.responseType = "json";
    request.setRequestHeader("x-csrf-token", document.querySelector<HTMLInputElement>("[name=form_token]")?.value ?? "");
    request.upload.addEventListener("progress", ({ loaded }) => sent?.(loaded));
    request.addEventListener("loadend", () => {
      if (request.status >= 200 && request.status < 300) resolve((request.response as Values | null) ?? {});
      else reject(new Error(explain(request)));
    });
    request.send(body);
  });
}

export function messageOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : String(cause);
}
