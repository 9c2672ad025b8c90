// Conveniences on top of pages that work without them.

// A page that answered a form takes the address of its plain view, so that a reload repeats nothing.
const address = document.body.dataset.address;
if (address) history.replaceState(null, "", address);

// The back button must not bring a secret back.
addEventListener("pagehide", () => document.querySelectorAll(".reveal, [data-secret]").forEach((card) => card.remove()));

for (const button of document.querySelectorAll("[data-copy]")) {
  button.hidden = false;
  button.addEventListener("click", async () => {
    const text = button.closest("figure").querySelector("pre");
    try {
      await navigator.clipboard.writeText(text.textContent);
      button.textContent = "Copied";
    } catch {
      // There is no clipboard on plain HTTP, except on localhost.
      getSelection().selectAllChildren(text);
      button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
}

// A second click would make a second secret, and hide the first.
addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (form.dataset.sent) return event.preventDefault();
  form.dataset.sent = "true";
  setTimeout(() => delete form.dataset.sent, 5000);
});

// Filters that are not set stay out of the address.
addEventListener("formdata", ({ target, formData }) => {
  if (target.method !== "get") return;
  const periodOf = { from: "custom", to: "custom", month: "month", since: "linked", until: "linked" };
  const used = [...formData].filter(([name, value]) => value !== "" && (!(name in periodOf) || periodOf[name] === formData.get("period")));
  for (const name of [...formData.keys()]) formData.delete(name);
  for (const [name, value] of used) formData.append(name, value);
});
