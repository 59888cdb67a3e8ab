// Talking to the server, and telling the person when that fails. The page stays as it is, with all that was typed.
const banner = () => document.getElementById("connection");

export function csrfToken() {
  // The cookie, not the page's copy: signing in again in another tab changes it.
  return document.cookie.match(/(?:^|; )[\w-]*csrftoken=([^;]+)/)?.[1] ?? "";
}

function reasonIn(answer) {
  try {
    return JSON.parse(answer).errors[0];
  } catch {
    return null;
  }
}

export function reportFailure(status, answer = "") {
  const box = banner();
  if (status === 401 || status === 403) {
    const link = Object.assign(document.createElement("a"), {
      href: document.body.dataset.signIn, target: "_blank", className: "alert-link", textContent: "Sign in again in a new tab",
    });
    box.replaceChildren("Your sign-in has expired, or no longer allows this. What you typed is still here. ", link, ", then come back and carry on.");
  } else {
    box.replaceChildren(reasonIn(answer) ?? (status ? `The server could not do that (error ${status}).` : "The server did not answer."), " What you typed is still here. Try again in a moment.");
  }
  box.hidden = false;
}

export function reportSuccess() {
  banner().hidden = true;
}

/** Resolves to {status, data}, or to null after reporting a failure. 400 and 409 are answers, not failures. */
export async function post(url, body) {
  const headers = { Accept: "application/json", "X-CSRFToken": csrfToken() };
  if (!(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  let status = 0, answer = "";
  try {
    const response = await fetch(url, { method: "POST", headers, body });
    status = response.status;
    if (response.ok || status === 400 || status === 409) {
      const data = await response.json();
      reportSuccess();
      return { status, data };
    }
    answer = await response.text();
  } catch {
    // Reported below.
  }
  reportFailure(status, answer);
  return null;
}
