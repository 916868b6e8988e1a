// The server makes the pages. This adds what changes while one is open.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const pause = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));

async function ask(address, options = {}) {
  try {
    const response = await fetch(address, { ...options, headers: { Accept: "application/json" } });
    if (response.status === 403) return { problems: { "": await response.text() } };
    return await response.json();
  } catch {
    return { problems: { "": "The notebook does not answer." } };
  }
}

function tell(place, problem) {
  const text = document.createElement("p");
  text.className = "faint excuse";
  text.textContent = problem;
  place.replaceWith(text);
}

// The cookie has the token now, so it need not show in screenshots and bookmarks.
function tidyAddress() {
  const address = new URL(location);
  address.searchParams.delete("token");
  address.searchParams.delete("saved");
  history.replaceState(null, "", address);
}

function checkWhileTyping(form) {
  const diagram = document.getElementById("diagram");
  let latest = 0;
  form.addEventListener("input", async () => {
    const mine = ++latest;
    await pause(400);
    if (mine !== latest) return;
    const values = new URLSearchParams(new FormData(form));
    const { problems } = await ask(form.dataset.check, { method: "POST", body: values });
    if (mine !== latest) return;
    for (const place of all("[data-problem]", form)) {
      const key = place.dataset.problem;
      place.textContent = problems[key] ?? "";
      document.getElementById(key)?.setAttribute("aria-invalid", key in problems);
    }
    if (Object.keys(problems).every((key) => key === "length" || key === "seed")) {
      diagram.src = diagram.parentNode.href = `${diagram.src.split("?")[0]}?${values}`;
    }
  });
  form.querySelector("[aria-invalid=true]")?.focus();
}

// A picture that cannot be drawn gives way to the reason.
function explainIfBroken(image) {
  const excuse = document.createElement("p");
  excuse.className = "faint excuse";
  async function explain() {
    const { problems } = await ask(image.src);
    if (image.naturalWidth) return;
    excuse.textContent = `No picture: ${problems[""]}`;
    image.hidden = true;
    image.parentNode.after(excuse);
  }
  image.addEventListener("error", explain);
  image.addEventListener("load", () => {
    image.hidden = false;
    excuse.remove();
  });
  if (image.complete && image.currentSrc && !image.naturalWidth) explain();
}

async function watchJobs() {
  while (all("[data-job]").length) {
    await pause(400);
    const active = await ask("/progress");
    for (const job of all("[data-job]")) {
      const [part, words] = active[job.dataset.job] ?? [null, active.problems?.[""]];
      if (words === undefined) {
        // Reloading would lose what is being typed or ticked.
        if (!document.querySelector("input:focus, input:checked")) return location.reload();
        document.getElementById("ended").hidden = false;
        job.remove();
      }
      job.querySelector("[role=status]").textContent = words;
      if (part === null) job.querySelector("progress").removeAttribute("value");
      else job.querySelector("progress").value = part;
    }
  }
}

async function showFilm(section) {
  const making = section.querySelector(".making");
  const video = section.querySelector("video");
  for (;;) {
    const { done, problems } = await ask(section.dataset.film);
    if (problems) return tell(making, `No film: ${problems[""]}`);
    if (done === 1) break;
    making.querySelector("progress").value = done;
    await pause(500);
  }
  making.remove();
  video.autoplay = !matchMedia("(prefers-reduced-motion: reduce)").matches;
  video.src = section.dataset.film;
  video.hidden = false;
}

function countTicks(form) {
  const button = document.querySelector("[form=compare]");
  function count() {
    const ticked = all(":checked", form).length;
    button.disabled = ticked < 2 || ticked > form.dataset.most;
    button.title = button.disabled ? `Tick from 2 to ${form.dataset.most} runs` : "";
    button.textContent = ticked ? `Compare ${ticked}` : "Compare";
  }
  form.addEventListener("change", count);
  addEventListener("pageshow", count);
  count();
}

tidyAddress();
all("[data-check]").forEach(checkWhileTyping);
all("main img").forEach(explainIfBroken);
all("[data-film]").forEach(showFilm);
all("#compare").forEach(countTicks);
document.getElementById("note")?.addEventListener("input", () => all("#saved")[0]?.remove());
watchJobs();
