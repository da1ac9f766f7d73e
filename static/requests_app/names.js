// Fields that take a client, agency or category by name, whether or not it exists yet.
// Only the server knows when two spellings are one name, so it is asked about any that is not in the list.

const tidy = (name) => name.trim().replace(/\s+/g, " ");
const answers = new Map();
let lastAsked = Promise.resolve();

/** Gives {known, near}, or null if the server does not answer. It asks one at a time, as a paste may hold many. */
function lookUp(input, kind, name) {
  if ([...input.list.options].some((option) => option.value === name)) return { known: name, near: [] };
  const address = `/names/look-up/?${new URLSearchParams({ kind, name: name.slice(0, 400) })}`;
  if (!answers.has(address)) {
    lastAsked = lastAsked.then(() => fetch(address)).then((reply) => reply.json()).catch(() => {
      answers.delete(address);
      return null;
    });
    answers.set(address, lastAsked);
  }
  return answers.get(address);
}

/** "Did you mean", with a button for each name. */
function suggestions(near, choose) {
  const buttons = near.map((name) => {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "btn small", textContent: name });
    button.addEventListener("click", () => choose(name));
    return button;
  });
  return near.length ? [" Did you mean ", ...buttons.flatMap((button, at) => (at ? [" ", button] : [button])), "?"] : [];
}

const hint = () => Object.assign(document.createElement("p"), { className: "new-name", role: "status", hidden: true });

/** Says when a typed name is new, so that a misspelling does not become a second client unnoticed. */
export function flagNewName(input) {
  const flag = hint();
  const kind = input.dataset.newName;
  let timer;
  input.after(flag);

  function choose(name) {
    input.value = name;
    input.dispatchEvent(new Event("input", { bubbles: true }));
    input.focus();
  }

  async function refresh() {
    const name = tidy(input.value);
    const answer = name && (await lookUp(input, kind, name));
    if (name !== tidy(input.value)) return;
    flag.hidden = !answer || answer.known === name;
    if (flag.hidden) return;
    if (answer.known) flag.textContent = `Saved as ${answer.known}`;
    else flag.replaceChildren(`New ${kind}${answer.near.length ? "." : ": added when you save"}`, ...suggestions(answer.near, choose));
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(refresh, 200);
  });
  refresh();
}

/** Shows a one-name-per-line textarea as removable chips with a suggesting input. */
export function chooseNames(textarea) {
  const box = Object.assign(document.createElement("div"), { className: "chips" });
  const input = Object.assign(document.createElement("input"), { type: "text", autocomplete: "off", id: textarea.id });
  input.setAttribute("list", textarea.dataset.names);
  input.placeholder = "Type a client, then Enter";
  textarea.removeAttribute("id");
  textarea.hidden = true;
  box.append(input);
  const flag = hint();
  textarea.after(box, flag);
  const refusal = Object.assign(document.createElement("p"), { className: "notice bad", role: "alert" });

  const names = () => textarea.value.split("\n").map(tidy).filter(Boolean);

  function chip(name) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "chip" });
    button.textContent = name;
    button.setAttribute("aria-label", `Remove ${name}`);
    button.addEventListener("click", () => {
      store(names().filter((other) => other !== name));
      input.focus();
    });
    Promise.resolve(lookUp(input, "client", name)).then((answer) => button.isConnected && answer && label(button, name, answer));
    return button;
  }

  function label(button, name, { known, near }) {
    const replace = (chosen) => store([...new Set(names().map((other) => (other === name ? chosen : other)))]);
    button.textContent = known ?? `${name} (new)`;
    if (known && known !== name && names().includes(known)) replace(known);
    if (!near.length) return;
    flag.replaceChildren(`${name} is a new client.`, ...suggestions(near, replace));
    flag.hidden = false;
  }

  function draw() {
    flag.hidden = true;
    box.querySelectorAll(".chip").forEach((old) => old.remove());
    input.before(...names().map(chip));
  }

  function store(chosen) {
    textarea.value = chosen.join("\n");
    draw();
    textarea.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function add(text) {
    const added = text.split(/[\t\r\n]/).map(tidy).filter(Boolean);
    const most = Number(textarea.dataset.mostNames);
    refusal.textContent = `Nothing was pasted: name at most ${most}, not ${added.length.toLocaleString("en")}.`;
    if (added.length > most) return box.after(refusal);
    refusal.remove();
    input.value = "";
    store([...new Set([...names(), ...added])]);
  }

  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && input.value.trim()) {
      event.preventDefault();
      add(input.value);
    } else if (event.key === "Backspace" && !input.value) {
      store(names().slice(0, -1));
    }
  });
  input.addEventListener("change", () => input.value.trim() && add(input.value));
  input.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    add(text);
  });
  draw();
}
