// Sets cookies, and entries of the address's query. The address is replaced rather than added to the history, so
// that Back still leads to the page before.

export default function ({ data }) {
  const secure = window.location.protocol === "https:" ? "; Secure" : "";
  for (const [name, value] of Object.entries(data.cookies)) {
    document.cookie = `${name}=${value}; Path=${data.path}; Max-Age=${data.seconds}; SameSite=Strict${secure}`;
  }
  const address = new URL(window.location.href);
  for (const [name, value] of Object.entries(data.query)) {
    if (value) address.searchParams.set(name, value);
    else address.searchParams.delete(name);
  }
  if (address.href !== window.location.href) window.history.replaceState(window.history.state, "", address);
}
