// Draws each figure in its place, and again whenever the window or the paper changes its width.
"use strict";
{
  const PRINTED_WIDTH = 335; // of a figure, as report.css sets it for print
  const figures = JSON.parse(document.getElementById("figures").textContent);
  const places = [...document.querySelectorAll(".chart")];
  const config = { displaylogo: false, modeBarButtons: [["toImage", "resetScale2d"]] };
  const touch = matchMedia("(pointer: coarse)").matches; // a finger on a chart must still scroll the page
  let printing = false;
  let timer;

  const widthOf = (place) => (printing ? PRINTED_WIDTH : Math.max(place.clientWidth, 240));
  // A chart is drawn afresh, since resizing one can leave its legend on top of the data.
  const drawNext = () => {
    const index = places.findIndex((place) => place.layout?.width !== widthOf(place));
    if (index < 0) return false;
    const { data, layout } = structuredClone(figures[index]);
    Plotly.newPlot(places[index], data, { ...layout, width: widthOf(places[index]), dragmode: !touch && "zoom" }, config);
    return true;
  };
  const drawInTurn = (delay) => {
    clearTimeout(timer);
    timer = setTimeout(() => drawNext() && drawInTurn(0), delay);
  };

  places.forEach((place, index) => (place.style.height = `${figures[index].layout.height}px`));
  addEventListener("resize", () => drawInTurn(200));
  addEventListener("beforeprint", () => {
    printing = true;
    places.forEach(drawNext);
  });
  addEventListener("afterprint", () => {
    printing = false;
    drawInTurn(200);
  });
  drawInTurn(0);
}
