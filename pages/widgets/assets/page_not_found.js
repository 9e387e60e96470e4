// At the first visit after a start, Streamlit knows only the files in pages/, and says of any other
// address that it does not exist. This runs only on a page that was found after all, and closes that
// dialog. It looks several times, as the dialog may open later, and knows it only by its title.
for (const delayMs of [0, 100, 300, 1000, 3000]) {
  setTimeout(() => {
    const dialog = document.querySelector('[data-testid="stDialog"]');
    if (dialog?.textContent.includes("Page not found")) dialog.querySelector("button")?.click();
  }, delayMs);
}
