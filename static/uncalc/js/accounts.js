// The first account's form takes the laboratory's time zone from the browser.
const zone = document.querySelector("input[type=hidden][name=time_zone]");
if (zone) zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone ?? "";

document.getElementById("copy-link")?.addEventListener("click", ({ target }) => {
  document.getElementById("link").select();
  // navigator.clipboard is missing on a laboratory's network without TLS.
  target.textContent = document.execCommand("copy") ? "Copied" : "Press Ctrl+C";
});
