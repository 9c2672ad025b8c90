// Keeps a source's page current. The server renders the parts; this swaps those that changed.

const live = document.querySelector("[data-live]");
const trouble = document.getElementById("live-trouble");
const pause = document.getElementById("live-pause");
const interval = 1500;
let version = live.dataset.version;
let paused = false;

pause.hidden = false;
pause.addEventListener("click", () => {
  paused = !paused;
  pause.textContent = paused ? "Resume" : "Pause";
});

function swap(html) {
  for (const part of new DOMParser().parseFromString(html, "text/html").querySelectorAll("[data-part]")) {
    const old = document.getElementById(part.id);
    if (old.innerHTML === part.innerHTML) continue;
    const focused = old.contains(document.activeElement) && document.activeElement.href;
    old.replaceChildren(...part.childNodes);
    [...old.querySelectorAll("a")].find((link) => link.href === focused)?.focus({ preventScroll: true });
  }
}

async function refresh() {
  const url = new URL(live.dataset.live, location.href);
  url.searchParams.set("version", version);
  const reply = await fetch(url, { signal: AbortSignal.timeout(30_000) }).catch(() => {
    throw new Error("The collector does not answer.");
  });
  if (!reply.ok) throw new Error(await reply.text());
  if (reply.status === 204) return;
  swap(await reply.text());
  version = reply.headers.get("Live-Version");
}

async function poll() {
  const began = performance.now();
  if (!paused && !document.hidden) {
    try {
      await refresh();
      trouble.hidden = true;
    } catch (error) {
      trouble.textContent = `This page is out of date. ${error.message}`;
      trouble.hidden = false;
    }
  }
  // Slow storage is asked less often.
  setTimeout(poll, Math.min(15_000, Math.max(interval, 4 * (performance.now() - began))));
}

setTimeout(poll, interval);
