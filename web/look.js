// The screen: its colours, and a font size that fills the window.

const THEMES = {
  light: { background: "#ffffff", foreground: "#111111", red: "#b3001b", green: "#0a7a2f", magenta: "#8f1aa8", cyan: "#00738a" },
  dark: { background: "#14161a", foreground: "#ececec", red: "#ff7b7b", green: "#63d685", magenta: "#e596ff", cyan: "#5fd7e6" },
};
/** The size that everything is designed for, with a little to spare. */
const [COLUMNS, ROWS] = [84, 25];
/** The width and the height of a cell, in font sizes. */
const [CELL_WIDTH, CELL_HEIGHT] = [0.61, 1.2];

const screenElement = document.getElementById("screen");
const terminal = new Terminal({
  fontFamily: '"DejaVu Sans Mono", Menlo, Consolas, monospace',
  scrollback: 0,
  drawBoldTextInBrightColors: false,
});
const fitter = new FitAddon.FitAddon();
terminal.loadAddon(fitter);
terminal.open(screenElement);

/** Storage may be switched off, and the page works without it. */
function remembered(storage, key, value) {
  try {
    if (value === null) window[storage].removeItem(key);
    else if (value !== undefined) window[storage].setItem(key, JSON.stringify(value));
    return JSON.parse(window[storage].getItem(key));
  } catch {
    return null;
  }
}

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
/** @type {{zoom: number, isDark?: boolean}} */
const look = remembered("localStorage", "whilst-look") ?? { zoom: 1 };

function applyLook() {
  const theme = THEMES[(look.isDark ?? prefersDark.matches) ? "dark" : "light"];
  document.body.style.setProperty("--background", theme.background);
  document.body.style.setProperty("--foreground", theme.foreground);
  terminal.options.theme = { ...theme, cursor: theme.foreground, cursorAccent: theme.background, selectionBackground: "#8886" };
  const filling = Math.min(screenElement.clientWidth / COLUMNS / CELL_WIDTH, screenElement.clientHeight / ROWS / CELL_HEIGHT);
  terminal.options.fontSize = Math.max(7, Math.floor(filling * look.zoom));
  fitter.fit();
}

function changeLook(change) {
  remembered("localStorage", "whilst-look", Object.assign(look, change));
  applyLook();
}

document.getElementById("smaller").onclick = () => changeLook({ zoom: Math.max(0.3, look.zoom / 1.15) });
document.getElementById("larger").onclick = () => changeLook({ zoom: Math.min(2, look.zoom * 1.15) });
document.getElementById("theme").onclick = () => changeLook({ isDark: !(look.isDark ?? prefersDark.matches) });
prefersDark.onchange = applyLook;
new ResizeObserver(applyLook).observe(screenElement);
applyLook();
