// Draws each figure in its place, and fits the charts to the paper while the page prints.
"use strict";
{
  const PRINTED_WIDTH = 335; // of a figure, as report.css sets it for print
  const figures = JSON.parse(document.getElementById("figures").textContent);
  const places = [...document.querySelectorAll(".chart")];
  const config = { displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };
  const touch = matchMedia("(pointer: coarse)").matches; // a finger on a chart must still scroll the page
  let drawn = 0;
  let printing = false;

  const drawNext = () => {
    const { data, layout } = figures[drawn];
    const place = places[drawn++];
    Plotly.newPlot(place, data, { ...layout, width: place.clientWidth, dragmode: touch ? false : "zoom" }, config);
  };
  const drawInTurn = () => {
    if (drawn < places.length) {
      drawNext();
      setTimeout(drawInTurn);
    }
  };
  const fit = () => {
    for (const place of places.slice(0, drawn)) {
      const width = printing ? PRINTED_WIDTH : place.clientWidth;
      if (place.layout.width !== width) Plotly.relayout(place, { width });
    }
  };

  places.forEach((place, index) => (place.style.height = `${figures[index].layout.height}px`));
  addEventListener("resize", fit);
  addEventListener("beforeprint", () => {
    printing = true;
    while (drawn < places.length) drawNext();
    fit();
  });
  addEventListener("afterprint", () => {
    printing = false;
    fit();
    requestAnimationFrame(fit);
  });
  setTimeout(drawInTurn);
}
