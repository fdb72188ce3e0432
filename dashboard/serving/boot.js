// Runs before every other script, and says why if the page does not appear. Old browsers must be able to read it.

(function () {
  const SLOW_MS = 30000;
  let explained = false;

  function explain(words) {
    const loading = document.getElementById("dw-loading");
    if (!loading) return setTimeout(explain, 100, words);
    if (!explained) loading.textContent = words;
    explained = true;
  }

  function onError(event) {
    const address = event.target.src || (event.target.rel === "stylesheet" && event.target.href);
    if (address) {
      explain(
        `The page could not load ${new URL(address).pathname}. Reload to try again. ` +
          "Behind a proxy, check that the server's --root-path is the proxy's path.",
      );
    } else if (event.message || event.reason) {
      explain(`The page could not start (${event.message || event.reason}). Reload it, or try a newer browser.`);
    }
  }

  // In another site's frame a browser may refuse storage, and Solara would stop at its first look.
  try {
    localStorage.getItem("");
  } catch (refusal) {
    console.info(refusal.message);
    Object.defineProperty(window, "localStorage", { value: { getItem: () => null, setItem() {} } });
  }

  addEventListener("error", onError, true);
  addEventListener("unhandledrejection", onError);
  setTimeout(function () {
    if (explained) return;
    document.getElementById("dw-loading").textContent =
      "Still loading. The network may be slow, or the server busy: wait a little, then reload. " +
      "Behind a proxy, check that it passes on websockets and the Host header.";
  }, SLOW_MS);
})();
