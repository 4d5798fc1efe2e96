// Messages under the bar, one to a topic. They never take the focus from a reader who is typing.

/** Return `tell(topic, ...parts)`. With no parts, it takes the topic's message away. */
export function noticeBoard(box) {
  const shown = new Map();
  return function tell(topic, ...parts) {
    shown.get(topic)?.remove();
    if (parts.length) {
      const close = button("×", () => tell(topic));
      Object.assign(close, { className: "sspalt-close", ariaLabel: "Close this message" });
      shown.set(topic, box.appendChild(document.createElement("p")));
      shown.get(topic).append(close, ...parts.flatMap((part) => [part, " "]));
    }
    box.hidden = !box.children.length;
  };
}

export const button = (textContent, onclick) =>
  Object.assign(document.createElement("button"), { textContent, onclick });

export const link = (textContent, href) =>
  Object.assign(document.createElement("a"), { textContent, href, target: "_blank" });
