// Copies the address of a page with the given query. It starts from the browser's own address, which has the
// proxy's host and sub-path.

function copyWithSelection(text) {
  const box = Object.assign(document.createElement("textarea"), { value: text, readOnly: true });
  box.style.cssText = "position: fixed; opacity: 0";
  document.body.append(box);
  box.select();
  const copied = document.execCommand("copy");
  box.remove();
  return copied;
}

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return copyWithSelection(text); // on plain http, browsers offer no navigator.clipboard
  }
}

export default function ({ data, parentElement }) {
  const button = parentElement.querySelector("button");
  button.onclick = async () => {
    const link = new URL(data, window.location.href).href;
    if (await copy(link)) {
      button.textContent = "Copied";
      setTimeout(() => (button.textContent = "Copy link"), 2000);
    } else {
      window.prompt("Copy this link", link);
    }
  };
}
