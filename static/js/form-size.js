// Holds back a form that the server would refuse unread. Going back from that refusal can lose what was typed.

const mostBytes = Number(document.body.dataset.mostFormBytes);
const mostFields = Number(document.body.dataset.mostFormFields);
const ROOM_FOR_THE_BUTTON = 100;

function excess(form) {
  const texts = [...new FormData(form)].filter(([, value]) => typeof value === "string");
  if (texts.length >= mostFields) return `it has more than ${mostFields.toLocaleString("en")} fields.`;
  const sent = new URLSearchParams(texts.map(([name, text]) => [name, text.replace(/\r?\n/g, "\r\n")]));
  const isTooLong = sent.toString().length + ROOM_FOR_THE_BUTTON > mostBytes;
  return isTooLong && `it holds more than ${mostBytes / 1e6} MB of text. Shorten what you pasted.`;
}

const notice = Object.assign(document.createElement("div"), { className: "messages notice bad", role: "alert" });

document.addEventListener("submit", (event) => {
  const reason = excess(event.target);
  if (!reason) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  notice.textContent = `This form was not sent, because ${reason}`;
  document.querySelector(".page-head").after(notice);
  notice.scrollIntoView({ block: "center" });
}, true);
