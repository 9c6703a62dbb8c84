// What the parts of a report share. All text goes in through textContent, so it stays text.
'use strict';

const Page = (() => {
  const byId = id => document.getElementById(id);
  const data = JSON.parse(byId('data').textContent);

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  /** Fills an element with a table. The rows for which `marked(index)` holds stand out. */
  function table(id, className, headings, rows, marked = () => false) {
    const row = (tag, cells, properties) => element('tr', properties, ...cells.map(cell => element(tag, {}, cell)));
    const body = rows.map((cells, i) => row('td', cells, {className: marked(i) ? 'changed' : ''}));
    byId(id).classList.add('scroll');
    byId(id).replaceChildren(
      element('table', {className}, element('thead', {}, row('th', headings)), element('tbody', {}, ...body)));
  }

  /**
   * Draws `plots[id]` in each figure of a part, and removes the figures that have none or are hidden. `marks(id)` lists what
   * must be stamped on a plot, besides the page's own marks. Returns a function that draws them again.
   */
  function draw(part, plots, marks = () => []) {
    const figures = [...byId(`${part}-part`).querySelectorAll('figure')];
    // All go first, because a chart takes its width from the layout.
    figures.filter(figure => !plots[figure.id] || figure.closest('[hidden]')).forEach(figure => figure.remove());
    const redraws = figures.filter(figure => figure.isConnected).map(figure => {
      const chart = element('div', {className: 'chart'});
      chart.setAttribute('role', 'img');
      chart.setAttribute('aria-label', figure.querySelector('figcaption').textContent);
      figure.append(chart);
      return [figure.id, Charts.mount(chart, plots[figure.id], {
        name: () => data.name,
        marks: () => [data.simulated && 'SIMULATED', ...data.marks, ...marks(figure.id)],
      })];
    });
    return (wanted = () => true) => redraws.forEach(([id, redraw]) => wanted(id) && redraw());
  }

  /** Lists the sections that are on show. */
  function link() {
    const sections = [...document.querySelectorAll('section[id]:not([hidden])')];
    document.querySelector('nav')?.append(...sections.map(section =>
      element('a', {href: `#${section.id}`}, section.dataset.link ?? section.querySelector('h2').textContent)));
  }

  const learntState = ({told_re, told_im, re, im, std}) => ({told: {re: told_re, im: told_im}, value: {re, im}, std});

  return {data, learntState, byId, element, table, draw, link};
})();
