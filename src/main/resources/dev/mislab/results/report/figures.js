// Puts the plots into the report's figures.
'use strict';

(() => {
  const byId = id => document.getElementById(id);
  const data = JSON.parse(byId('data').textContent);
  const chooser = byId('link');
  const plots = {
    ...reportPlots(data, () => ({index: chooser.selectedIndex, name: chooser.value})),
    ...(data.fit && surfacePlots(data.fit)),
  };

  function fill(figure) {
    const chart = document.createElement('div');
    chart.className = 'chart';
    chart.setAttribute('role', 'img');
    chart.setAttribute('aria-label', figure.querySelector('figcaption').textContent);
    figure.append(chart);
    const marks = () => [
      data.simulated && 'SIMULATED',
      !data.finished && 'UNFINISHED RUN',
      !['snr', 'time'].includes(figure.id) && Charts.VERDICT_MARKS[data.fit?.verdict],
    ];
    return Charts.mount(chart, plots[figure.id], {name: () => data.name, marks});
  }

  function describeTrack(track) {
    const unseen = track.filter(visit => !visit.seen).length;
    const off = track.filter(({sent, seen}) => seen && String(seen) !== String(sent)).length;
    return `Of ${track.length} positions, MS2 seemed in place at ${track.length - unseen - off}` +
      (off ? `, elsewhere at ${off}` : '') + (unseen ? `, and could not be made out at ${unseen}` : '') + '.';
  }

  function describeFit({cascade, drift, converged, errors, checks, footprint, states, track}) {
    cascade.links.forEach((_, p) =>
      chooser.add(new Option(`rx ${p % cascade.rx + 1}, tx ${Math.floor(p / cascade.rx) + 1}`)));
    byId('some-links').hidden = cascade.links.length === cascade.pairs;
    byId(!drift ? (data.fit.residual.rows.length > 1 ? 'drift-unknown' : 'drift-single')
      : drift.modelled ? 'drift-modelled' : 'drift-absent').hidden = false;
    byId(checks ? 'checks-shown' : 'checks-absent').hidden = false;
    byId('checks-thinned').hidden = !checks || checks.points.length === checks.entries;
    byId('checks-turned').hidden = !checks?.turned;
    byId(track ? 'track-shown' : 'track-absent').hidden = false;
    if (track) byId('track-count').textContent = describeTrack(track);
    if (footprint) byId(`footprint-${footprint.source}`).hidden = false;
    else document.querySelectorAll('.movable').forEach(part => part.remove());
    byId(states.learnt ? 'states-learnt' : 'states-nominal').hidden = false;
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
