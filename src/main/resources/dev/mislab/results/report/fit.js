// Fills the sections about a campaign and its fit. Either may be missing.
'use strict';

(() => {
  const {byId, table} = Page;
  const {withError} = Charts;
  const OPEN_ROWS = 16;
  const {fit, ...run} = Page.data.fit;
  const chooser = byId('link');
  const theta = fit?.theta.map(one => Charts.phaseAndLoss(one, fit.method === 'bals'));
  const surface = fit && surfaceNumbers(fit);
  const plots = {
    ...reportPlots(run, fit && {...fit, theta}, () => ({index: chooser.selectedIndex, name: chooser.value})),
    ...(fit && surfacePlots(surface)),
  };

  const hide = selector => document.querySelectorAll(selector).forEach(part => { part.hidden = true; });

  function describeTrack(track) {
    const unseen = track.filter(visit => !visit.seen).length;
    const off = track.filter(({sent, seen}) => seen && String(seen) !== String(sent)).length;
    return `Of ${track.length} positions, MS2 seemed in place at ${track.length - unseen - off}` +
      (off ? `, elsewhere at ${off}` : '') + (unseen ? `, and could not be made out at ${unseen}` : '') + '.';
  }

  function tabulate(id, headings, rows) {
    table(id, 'numbers', headings, rows);
    byId(id).parentElement.hidden = !rows.length;
    byId(id).parentElement.open = rows.length <= OPEN_ROWS;
  }

  function tabulateStates(learnt) {
    const row = ({told, value, std}) => {
      const {phase, phaseStd, loss, lossStd} = Charts.phaseAndLoss({...value, std});
      const nominal = (Math.round(10 * Charts.phaseDeg(told)) + 3600) % 3600 / 10;
      const near = phase === null ? null : phase - 360 * Math.round((phase - nominal) / 360);
      return [nominal.toFixed(1), withError(near, phaseStd), withError(loss, lossStd)];
    };
    tabulate('state-values', ['Nominal (degrees)', 'Phase (degrees)', 'Loss (dB)'], learnt.map(row));
  }

  function describeFit({cascade, drift, converged, errors, method}, {checks, footprint, states, track}) {
    tabulate('theta-values', ['Element', 'Phase (degrees)', 'Loss (dB)'],
      theta.map((one, n) => [n + 1, withError(one.phase, one.phaseStd), withError(one.loss, one.lossStd)]));
    tabulateStates(fit.states.learnt.map(Page.learntState));
    byId('theta-given').hidden = method !== 'bals';
    byId('theta-averaged').hidden = method !== 'tals';
    cascade.links.forEach((_, p) =>
      chooser.add(new Option(`rx ${p % cascade.rx + 1}, tx ${Math.floor(p / cascade.rx) + 1}`)));
    byId('some-links').hidden = cascade.links.length === cascade.pairs;
    byId(states.learnt ? 'states-learnt' : 'states-nominal').hidden = false;
    byId('states').hidden = !states.nominal.length;
    if (!theta.length) hide('.movable');
    if (!fit.residual) {
      hide('#checks, #footprint, #track, #signal, #drift, #fit');
      byId('result-only').hidden = false;
      return;
    }
    byId(!drift ? (fit.residual.rows.length > 1 ? 'drift-unknown' : 'drift-single')
      : drift.modelled ? 'drift-modelled' : 'drift-absent').hidden = false;
    byId(checks ? 'checks-shown' : 'checks-absent').hidden = false;
    byId('checks-thinned').hidden = !checks || checks.points.length === checks.entries;
    byId('checks-turned').hidden = !checks?.turned;
    byId(track ? 'track-shown' : 'track-absent').hidden = false;
    if (track) byId('track-count').textContent = describeTrack(track);
    if (footprint) byId(`footprint-${footprint.source}`).hidden = false;
    byId('converged').textContent = `The fit ${converged ? 'converged after' : 'did NOT converge in'} ` +
      `${errors.length} iteration${errors.length === 1 ? '' : 's'}.`;
  }

  if (fit) describeFit(fit, surface);
  else hide('.fit');
  byId('phases').hidden = !run.seconds;
  byId('pooled').hidden = !((run.snr ?? fit.residual)?.pooled > 1);
  const band = Page.data.band?.each;
  const middle = band && `${band[Math.floor(band.length / 2)].hz / 1e9} GHz`;
  const redraw = Page.draw('fit', plots, id => (['snr', 'time'].includes(id) ? [] : [Charts.VERDICT_MARKS[fit.verdict], middle]));
  chooser.onchange = () => redraw(id => id.startsWith('link-'));
})();
