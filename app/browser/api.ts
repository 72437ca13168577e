// Calls to the API, as whoever is signed in.

export type Values = Record<string, unknown>;

/** A request that failed. Its message is a sentence for the user. */
export class RequestError extends Error {
  /** `status` is 0 if the server cannot be reached. */
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

interface Session {
  user: { name: string } | null;
  csrf_token: string | null;
}

function explain(request: XMLHttpRequest): string {
  if (request.status === 0) return "The server cannot be reached. Nothing here is lost; try again.";
  if (request.status === 401) return "You have been signed out. Sign in again in another tab, and then try again here.";
  const detail = (request.response as { detail?: string } | null)?.detail ?? `the server answered ${request.status}`;
  return `${detail.charAt(0).toUpperCase()}${detail.slice(1)}.`;
}

const tokenFields = (): HTMLInputElement[] => [...document.querySelectorAll<HTMLInputElement>("[name=form_token]")];
const formToken = (): string => tokenFields()[0]?.value ?? "";

/** `fetch` would not tell how much of a file has gone. */
function exchange(method: string, address: string, body: Blob | string | null, sent?: (bytes: number) => void): Promise<Values> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, address);
    request.responseType = "json";
    request.setRequestHeader("x-csrf-token", formToken());
    request.upload.addEventListener("progress", ({ loaded }) => sent?.(loaded));
    request.addEventListener("loadend", () => {
      if (request.status >= 200 && request.status < 300) resolve((request.response as Values | null) ?? {});
      else reject(new RequestError(request.status, explain(request)));
    });
    request.send(body);
  });
}

/** Takes up a session that has begun since the page was drawn. Someone else's is refused, or this work would be stored as theirs. */
async function renewToken(): Promise<void> {
  const pageUser = tokenFields().find((field) => field.dataset.user)?.dataset.user;
  const { user, csrf_token: token } = (await exchange("GET", "/api/v1/session", null)) as unknown as Session;
  if (!pageUser || !user || !token) return;
  if (user.name !== pageUser) throw new RequestError(401, `Someone else has signed in here. Sign in as ${pageUser} in another tab, and then try again here.`);
  for (const field of tokenFields()) field.value = token;
}

/** Fails with a `RequestError`. */
export async function send(method: string, address: string, body: Blob | string | null, sent?: (bytes: number) => void): Promise<Values> {
  const token = formToken();
  try {
    return await exchange(method, address, body, sent);
  } catch (cause) {
    // To someone without the right to read it, a book is not there.
    if (!(cause instanceof RequestError) || ![403, 404].includes(cause.status)) throw cause;
    await renewToken();
    if (formToken() === token) throw cause;
    return exchange(method, address, body, sent);
  }
}

export function messageOf(cause: unknown): string {
  return cause instanceof Error ? cause.message : String(cause);
}
