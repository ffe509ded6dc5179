// The last script of every page.

explore(JSON.parse(byId("data").textContent)).then(() => {
  document.querySelector("main").ariaBusy = "false";
});
