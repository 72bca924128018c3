// Runs in every page of tests/ui/test_every_control.py: it lists the controls, and tells when Streamlit has answered.

const KINDS = {
  tab: "[role=tab]",
  expander: "[data-testid=stExpander] summary",
  popover: "[data-testid=stPopoverButton]",
  download: "[data-testid=stDownloadButton] button",
  option: "[data-testid=stButtonGroup] [role=radio], [data-testid=stRadio] input",
  pills: "[data-testid=stButtonGroup] button[aria-pressed]:first-of-type",
  select: "[data-testid=stSelectbox] input, [data-testid=stMultiSelect] input",
  check: "[data-testid=stCheckbox] input",
  number: "[data-testid=stNumberInput] input",
  slider: "[data-testid=stSlider] :is(input, [role=slider])",
  text: "[data-testid=stTextInput] input, [data-testid=stTextArea] textarea",
  table: "[data-testid=stDataFrame]",
  upload: "[data-testid=stFileUploader] input",
  menu: "[data-testid=stMenuButton] button",
  item: "[role=menuitem]:first-child",
  button: ":is([data-testid=stButton], [data-testid=stFormSubmitButton]) button",
  link: "a[data-testid=stPageLink-NavLink]",
};
const COVERS = "[role=menu], [data-testid=stPopoverBody], [role=dialog]";

const shown = (element) => (element.closest("label, section") ?? element).checkVisibility();
const cover = () => [...document.querySelectorAll(COVERS)].filter(shown).at(-1);

// A control's words, without icons, and without the figures and the details that change with every edit.
function label(element) {
  if (element.href) return new URL(element.href).pathname;
  const box = element.closest("[data-testid=stElementContainer]");
  if (element.matches(KINDS.table)) return box.className.match(/st-key-([a-z_]+)/)?.[1] ?? "";
  const copy = (element.closest("label") ?? element).cloneNode(true);
  copy.querySelectorAll("[data-testid=stIconMaterial], [role=img]").forEach((icon) => icon.remove());
  const words = element.getAttribute("aria-label") || copy.textContent || box?.querySelector("label")?.innerText || "";
  const lasting = element.matches(KINDS.expander) ? words.split(/[:.]/)[0] : words;
  return lasting.replace(/“.*”|[\d.,:]*\d/g, "#").trim();
}

// The controls that a visitor could use now, by name: those of a dialog or a menu, if one is open.
window.controls = () => {
  const found = {};
  for (const [kind, selector] of Object.entries(KINDS)) {
    for (const element of (cover() ?? document).querySelectorAll(selector)) {
      if (shown(element) && !element.disabled) found[`${kind}: ${label(element)}`] ??= element;
    }
  }
  return found;
};
window.boxOf = (element) => (element.scrollIntoView({ block: "center" }), element.getBoundingClientRect().toJSON());
window.covered = () => Boolean(cover());

// A message that begins with this byte asks for the script to be run again.
const RERUN = 0x5a;
let asked = 1;
let answered = 0;
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (message) {
  if (message[0] === RERUN) asked = performance.now();
  this.addEventListener("message", heard);
  send.call(this, message);
};
function heard() {
  answered = performance.now();
}

// Waits until the page has been drawn, and returns what there is to see.
window.settled = async (quiet) => {
  const began = performance.now();
  const busy = () =>
    answered < asked ||
    performance.now() < Math.max(began + quiet, answered + 50) ||
    !document.querySelector("[data-test-script-state=notRunning]") ||
    document.querySelector("[data-testid=stSkeleton], [data-testid=stAppSkeleton]");
  while (busy()) {
    if (performance.now() - began > 120_000) throw new Error(`The page never settled: ${document.body.innerText}`);
    await new Promise((resolve) => setTimeout(resolve, 15));
  }
  const errors = document.querySelectorAll("[data-testid=stException], [data-testid=stAlertContentError]");
  return { names: Object.keys(window.controls()), errors: [...errors].map((error) => error.innerText) };
};
