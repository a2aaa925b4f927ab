// Tells the server what it cannot see: the room on the page, whether the theme is dark, and the
// part of each map that is in view.

const SETTLE_MS = 250;
// Smaller changes, such as a scroll bar's, are not worth refitting the map for.
const NOTICED_PIXELS = 40;
const FRAMES = "[class*=st-key-frame-]";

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

// A menu's contents come last in the page, so Tab would pass them by. Escape leads back.
document.addEventListener("keydown", ({ key, shiftKey, target }) => {
  if (key !== "Tab" || shiftKey || !target.matches?.("[data-testid=stPopoverButton][aria-expanded=true]")) return;
  const menu = [...document.querySelectorAll("[data-testid=stPopoverBody]")].at(-1);
  if (menu) Object.assign(menu, { tabIndex: -1 }).focus();
}, true);

// A tooltip opens away from the nearer edges of its map, which would cut it off.
document.addEventListener("pointermove", ({ target, clientX, clientY }) => {
  const frame = target.closest?.(FRAMES);
  if (!frame) return;
  const { left, top, width, height } = frame.getBoundingClientRect();
  frame.toggleAttribute("data-tooltip-left", clientX > left + width / 2);
  frame.toggleAttribute("data-tooltip-above", clientY > top + height / 2);
}, { capture: true, passive: true });

// Streamlit keeps pan and zoom to itself, so they are read from deck.gl by way of React's hooks.
function deckOf(frame) {
  const canvas = frame.querySelector("#deckgl-overlay") ?? {};
  const key = Object.keys(canvas).find((name) => name.startsWith("__reactFiber"));
  for (let fiber = canvas[key], steps = 0; fiber && steps < 8; fiber = fiber.return, steps++)
    for (let hook = fiber.memoizedState; hook; hook = hook.next)
      if (hook.memoizedState?.current?.deck?.isInitialized) return hook.memoizedState.current.deck;
}

// The west, south, east and north of a map that is no longer as it was first shown.
function movedView(frame) {
  const view = deckOf(frame)?.getViewports()[0];
  const first = frame.querySelector("[data-view]")?.dataset.view.split(",").map(Number);
  if (!view || !first) return undefined;
  const [x, y] = view.project(first.slice(0, 2));
  const pixels = Math.hypot(x - view.width / 2, y - view.height / 2);
  return pixels > 2 || Math.abs(view.zoom - first[2]) > 0.01 ? view.getBounds() : undefined;
}

// Enlargements lie where the whole map is empty, so they make way once it has moved.
setInterval(() => {
  for (const layer of document.querySelectorAll(".enlargements.over"))
    layer.hidden = Boolean(movedView(layer.closest(FRAMES)));
}, SETTLE_MS);

let toldViews = "{}", tellViews;
document.addEventListener("click", ({ target }) => {
  if (!target.closest?.(".st-key-export")) return;
  const views = {};
  for (const frame of document.querySelectorAll(FRAMES))
    views[frame.className.match(/st-key-frame-(\S+)/)[1]] = movedView(frame);
  const told = JSON.stringify(views);
  if (told !== toldViews) tellViews?.(JSON.parse((toldViews = told)));
}, true);

function isDark(element) {
  const context = document.createElement("canvas").getContext("2d");
  context.fillStyle = getComputedStyle(element).getPropertyValue("--st-background-color");
  return parseInt(context.fillStyle.slice(3, 5), 16) < 128;
}

export default function ({ data, parentElement, setStateValue }) {
  const element = parentElement.host ?? parentElement;
  tellViews = (views) => setStateValue("views", views);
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
