// Tells the server what it cannot see: the room on the page, and whether the theme is dark.

const SETTLE_MS = 250;
// Smaller changes, such as a scroll bar's, are not worth refitting the map for.
const NOTICED_PIXELS = 40;

// Streamlit adds a history entry whenever the query changes, so Back undoes a setting. Writing a
// short link out in full changes no setting, so that takes the place of its entry.
const pushState = history.pushState.bind(history);
history.pushState = (state, title, url) => {
  const query = new URLSearchParams(location.search);
  const samePage = new URL(url, location.href).pathname === location.pathname;
  if (samePage && !(query.has("seed") && query.has("solver"))) history.replaceState(state, title, url);
  else pushState(state, title, url);
};

// On a phone the pages are listed in the sidebar, which would stay open over the one picked.
document.addEventListener("click", ({ target }) => {
  if (target.closest?.("[data-testid=stSidebarNavLink]"))
    document.querySelector("[data-testid=stSidebarCollapseButton] button")?.click();
}, true);

function isDark(element) {
  const context = document.createElement("canvas").getContext("2d");
  context.fillStyle = getComputedStyle(element).getPropertyValue("--st-background-color");
  return parseInt(context.fillStyle.slice(3, 5), 16) < 128;
}

export default function ({ data, parentElement, setStateValue }) {
  const element = parentElement.host ?? parentElement;
  const page = document.querySelector("[data-testid=stMain]") ?? document.body;
  const report = () => {
    const now = { width: page.offsetWidth, height: innerHeight, dark: isDark(element) };
    const moved = (side) => Math.abs(now[side] - data[side]) > NOTICED_PIXELS;
    if (now.dark !== data.dark || moved("width") || moved("height")) setStateValue("window", now);
  };
  element.stopWatching?.();
  let timer;
  const observer = new ResizeObserver(() => {
    clearTimeout(timer);
    timer = setTimeout(report, SETTLE_MS);
  });
  observer.observe(page);
  element.stopWatching = () => {
    clearTimeout(timer);
    observer.disconnect();
  };
  return element.stopWatching;
}
