// Redraws the charts for the width of a page, which no observer of their size gets to see.
/* global charts, staticCharts */

/** In CSS pixels, within the margins of A4 and Letter. The charts scale to the true width. */
const PAGE_WIDTH = 680;

function drawCharts(widthOf) {
  for (const chart of [...charts, ...staticCharts]) chart.draw(widthOf(chart));
}

addEventListener("beforeprint", () => drawCharts(({ wide }) => (wide ? PAGE_WIDTH : PAGE_WIDTH / 2)));
addEventListener("afterprint", () => drawCharts(() => undefined));
