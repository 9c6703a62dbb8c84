// Puts the plots into the report's figures, and saves them as files.
'use strict';

(() => {
  const SAVED_SIZE = {width: 480, height: 340};
  const PNG_PIXEL_RATIO = 5;

  const byId = id => document.getElementById(id);
  const data = JSON.parse(byId('data').textContent);
  const chooser = byId('link');
  const plots = reportPlots(data, () => ({index: chooser.selectedIndex, name: chooser.value}));

  /** What must stay with a plot when it leaves the report. */
  function stamped(name, size) {
    const marks = [
      data.simulated && 'SIMULATED',
      !data.finished && 'UNFINISHED RUN',
      data.fit?.trustworthy === false && !['snr', 'time'].includes(name) && 'UNTRUSTED FIT',
    ];
    const text = marks.filter(Boolean).join(' · ');
    const style = {text, fill: '#6a3aa8', fontSize: 10, fontWeight: 'bold', fontFamily: 'Helvetica, Arial, sans-serif'};
    return {...plots[name](size), graphic: text ? [{type: 'text', left: 'center', top: 6, silent: true, style}] : []};
  }

  function save(name, format) {
    const holder = document.createElement('div');
    const renderer = format === 'svg' ? 'svg' : 'canvas';
    const chart = echarts.init(holder, null, {renderer, devicePixelRatio: PNG_PIXEL_RATIO, ...SAVED_SIZE});
    chart.setOption({...stamped(name, SAVED_SIZE), tooltip: {show: false}});
    const download = blob => {
      const anchor = document.createElement('a');
      const stem = data.name.replace(/[^\p{L}\p{N}]+/gu, '-').replace(/^-|-$/g, '').slice(0, 60) || 'run';
      anchor.download = `${stem}-${name}.${format}`;
      anchor.href = URL.createObjectURL(blob);
      anchor.click();
      chart.dispose();
    };
    if (format === 'svg') {
      const svg = holder.querySelector('svg');
      svg.removeAttribute('style');
      svg.setAttribute('viewBox', `0 0 ${SAVED_SIZE.width} ${SAVED_SIZE.height}`);
      download(new Blob([new XMLSerializer().serializeToString(svg)], {type: 'image/svg+xml'}));
    } else {
      holder.querySelector('canvas').toBlob(download);
    }
  }

  function fill(figure) {
    const caption = figure.querySelector('figcaption');
    const title = caption.textContent;
    for (const format of ['svg', 'png']) {
      const button = document.createElement('button');
      button.textContent = format.toUpperCase();
      button.className = format;
      button.title = `Save this plot as ${button.textContent}`;
      button.onclick = () => save(figure.id, format);
      caption.append(button);
    }
    const chart = document.createElement('div');
    chart.className = 'chart';
    chart.setAttribute('role', 'img');
    chart.setAttribute('aria-label', title);
    figure.append(chart);
    return Charts.mount(chart, size => stamped(figure.id, size));
  }

  function describeFit({cascade, drift, converged, errors}) {
    cascade.links.forEach((_, p) =>
      chooser.add(new Option(`rx ${p % cascade.rx + 1}, tx ${Math.floor(p / cascade.rx) + 1}`)));
    byId('some-links').hidden = cascade.links.length === cascade.pairs;
    byId(!drift ? 'drift-unknown' : drift.modelled ? 'drift-modelled' : 'drift-absent').hidden = false;
    byId('converged').textContent = `The fit ${converged ? 'converged after' : 'did NOT converge in'} ` +
      `${errors.length} iteration${errors.length === 1 ? '' : 's'}.`;
  }

  if (data.fit) describeFit(data.fit);
  byId('pooled').hidden = data.snr.pooled === 1;
  const redraw = {};
  for (const figure of document.querySelectorAll('figure')) {
    if (plots[figure.id]) redraw[figure.id] = fill(figure);
    else figure.remove();
  }
  chooser.onchange = () => ['link-power', 'link-phase'].forEach(name => redraw[name]());
})();
