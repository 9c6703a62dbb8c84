// The plots against frequency.
'use strict';

(() => {
  const {base, xAxis, yAxis, range, decibels, phaseDeg, spectrum} = Charts;
  const {byId} = Page;
  const {each, verdict, learnt, gain, delays, periodNs} = Page.data.band;
  const DELAY_RANGE_DB = 60;
  const hz = each.map(one => one.hz);

  const lossDb = ({re, im}) => (re === null || !(re || im) ? null : -decibels(re ** 2 + im ** 2));
  /** A curve for each element or state. */
  const family = (key, noun, first, figure) =>
    each[0][key].map((_, n) => [`${noun} ${n + first}`, figure(each.map(one => one[key][n]))]);
  const phases = (key, noun, first, name) => () => spectrum(hz, name, family(key, noun, first, Charts.unwrappedDeg), 10);
  const losses = (key, noun, first, name) => () => spectrum(hz, name, family(key, noun, first, list => list.map(lossDb)), 1);

  function errors() {
    const curves = [['Cascade NMSE', each.map(one => one.nmse)], ['Prediction error', each.map(one => one.prediction?.db ?? null)]];
    const option = spectrum(hz, 'Error (dB)', curves.filter(([, values]) => values.some(db => db !== null)), 6);
    const more = f => (f < 0 ? ['Prediction error is an upper limit', 'Verdict']
      : [Number(Boolean(each[f].prediction?.isUpperLimit)), each[f].verdict]);
    return {...option, table: () => option.table().map((row, i) => [...row, ...more(i - 1)])};
  }

  function delayProfile() {
    const peak = delays.reduce((a, b) => Math.max(a, b));
    // The profile repeats, so a path at no delay would be cut in two without this lead.
    const lead = delays.length / 16;
    const points = delays.map((_, i) => [(i - lead) * periodNs / delays.length, decibels(delays.at(i - lead) / peak)]);
    return base({
      xAxis: xAxis('Delay (ns)', {...range(points.map(([ns]) => ns), 0)}),
      yAxis: yAxis('Power over the strongest (dB)', {min: -DELAY_RANGE_DB, max: 0, interval: 10}),
      tooltip: {confine: true, trigger: 'axis', valueFormatter: Charts.brief},
      series: [{type: 'line', symbol: 'none', data: points}],
    });
  }

  const weak = ['limited', 'unsound'].map(word => [word, each.filter(one => one.verdict === word).length]).filter(([, count]) => count);
  byId('band-weak').textContent = weak.map(([word, count]) => `It is ${word} at ${count} of ${each.length}.`).join(' ');
  byId('band-middle').textContent = `${hz[Math.floor(hz.length / 2)] / 1e9} GHz`;
  byId('band-told').hidden = learnt || !each[0].states.length;
  byId(delays ? 'band-delays' : 'band-no-delays').hidden = false;
  if (delays) byId('band-period').textContent = `${Charts.brief(periodNs)} ns`;
  Page.draw('band', {
    'band-error': errors,
    'band-gain': gain && (() => spectrum(hz, 'Gain over random patterns (dB)', [['Steered', gain]], 3)),
    'band-ms2-phase': each[0].theta.length && phases('theta', 'Element', 1, 'Phase of MS2 (degrees)'),
    'band-ms2-loss': each[0].theta.length && losses('theta', 'Element', 1, 'Loss of MS2 (dB)'),
    'band-state-phase': each[0].states.length && phases('states', 'State', 0, 'Phase of the state (degrees)'),
    'band-state-loss': each[0].states.length && losses('states', 'State', 0, 'Loss of the state (dB)'),
    'band-delay': delays && delayProfile,
  }, () => [Charts.VERDICT_MARKS[verdict]]);
})();
