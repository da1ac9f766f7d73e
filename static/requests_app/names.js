// Fields that take a client, agency or category by name, whether or not it exists yet.

const tidy = (name) => name.trim().replace(/\s+/g, " ");

function knownSpelling(input, name) {
  return [...input.list.options].find((option) => option.value.toLowerCase() === name.toLowerCase())?.value;
}

/** Says when a typed name is new, so that a misspelling does not quietly become a second client. */
export function flagNewName(input) {
  const flag = Object.assign(document.createElement("p"), { className: "new-name" });
  input.after(flag);
  const refresh = () => {
    const name = tidy(input.value);
    flag.hidden = !name || Boolean(knownSpelling(input, name));
    flag.textContent = `New ${input.dataset.newName}: added when you save`;
  };
  input.addEventListener("input", refresh);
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
  textarea.after(box);
  const refusal = Object.assign(document.createElement("p"), { className: "notice bad", role: "alert" });

  const names = () => textarea.value.split("\n").map(tidy).filter(Boolean);

  function chip(name) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "chip" });
    button.textContent = knownSpelling(input, name) ?? `${name} (new)`;
    button.setAttribute("aria-label", `Remove ${name}`);
    button.addEventListener("click", () => {
      store(names().filter((other) => other !== name));
      input.focus();
    });
    return button;
  }

  function draw() {
    box.querySelectorAll(".chip").forEach((old) => old.remove());
    input.before(...names().map(chip));
  }

  function store(chosen) {
    textarea.value = chosen.join("\n");
    draw();
    textarea.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function add(text) {
    const chosen = names();
    const added = text.split(/[\t\r\n]/).map(tidy).filter(Boolean);
    const most = Number(textarea.dataset.mostNames);
    refusal.textContent = `Nothing was pasted: name at most ${most}, not ${added.length.toLocaleString("en")}.`;
    if (added.length > most) return box.after(refusal);
    refusal.remove();
    for (const name of added) {
      if (!chosen.some((other) => other.toLowerCase() === name.toLowerCase())) chosen.push(name);
    }
    input.value = "";
    store(chosen);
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
