// Polls the campaign and shows it. All text goes in through textContent, so it stays text.
'use strict';

(() => {
  const POLL_TIMEOUT_MS = 15000;
  const RETRY_MS = 2000;
  const HEALTH = {
    unconnected: ['Waiting', ''], ok: ['OK', 'good'], retrying: ['Retrying', 'caution'], failed: ['Failed', 'bad'],
  };
  const TONES = {sound: 'good', limited: 'caution', unsound: 'bad'};
  const OPENING = {connecting: 'Connecting to the devices', homing: 'Homing the stage'};

  const byId = id => document.getElementById(id);
  const viewer = Math.random().toString(36).slice(2);
  const drawn = {};
  const redraw = {};
  let status;

  function say(id, text) {
    if (byId(id).textContent !== String(text)) byId(id).textContent = text;
  }

  /** Runs `draw` only if `key` has changed, which also keeps a selection in the text. */
  function whenChanged(id, key, draw) {
    const text = JSON.stringify(key);
    if (drawn[id] !== text) draw();
    drawn[id] = text;
  }

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  function fillTable(id, rows) {
    whenChanged(id, rows, () =>
      byId(id).replaceChildren(...rows.map(row => element('tr', ...row.map(cell => element('td', cell))))));
  }

  function duration(seconds) {
    const minutes = Math.floor(seconds / 60);
    if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
    return minutes > 0 ? `${minutes} min ${seconds % 60} s` : `${seconds} s`;
  }

  function banner(state, tone, detail) {
    say('state', state);
    say('detail', detail);
    byId('banner').className = `verdict ${tone}`;
    document.title = `${state} · ${status?.name ?? 'mislab'}`;
  }

  function describe({ending, estimate, request, phase, done, total}) {
    if (ending?.outcome === 'finished') {
      if (!estimate.trustworthy) return ['Finished: do not trust the estimate', 'bad', ending.message];
      if (ending.unmet.length) {
        return ['Finished: expectations not met', 'bad', `${ending.unmet.join('; ')}. ${ending.message}`];
      }
      if (estimate.verdict === 'limited') return ['Finished: usable, but limited by model error', 'caution', ending.message];
      return estimate.warnings.length
        ? ['Finished, with warnings', 'caution', ending.message]
        : ['Finished', 'good', ending.message];
    }
    if (ending) return ending.outcome === 'stopped' ? ['Stopped', 'caution', ending.message] : ['Failed', 'bad', ending.message];
    if (total > 0 && done === total) return ['Finishing', '', 'Everything is measured; the estimate follows.'];
    if (request === 'stop') return ['Stopping', 'caution', 'Halting the stage and closing the run.'];
    if (phase === 'paused') return ['Paused', 'caution', 'Nothing moves until you continue.'];
    if (request === 'pause') return ['Pausing', 'caution', 'The step in hand is finished first.'];
    return [OPENING[phase] ?? 'Measuring', '', `Now: ${phase.replace('_', ' ')}`];
  }

  function showProgress({done, total, complete, route, secondsLeft, ending, request, health}) {
    byId('progress').value = total ? done / total : 0;
    say('done', done);
    say('total', `of ${total}`);
    say('complete', complete.length);
    say('planned', `of ${route.length}`);
    const known = secondsLeft !== null && !ending;
    const end = new Date(Date.now() + 1000 * secondsLeft).toLocaleTimeString([], {timeStyle: 'short'});
    say('left', known ? duration(secondsLeft) : '–');
    say('finish', known && request === 'run' ? `until about ${end}` : '');
    for (const [role, state] of Object.entries(health)) {
      say(role, HEALTH[state][0]);
      byId(role).className = HEALTH[state][1];
    }
  }

  const decibels = db => (db === null ? 'unknown' : `${Charts.minus(db.toFixed(1))} dB`);
  const positions = count => `${count} position${count === 1 ? '' : 's'}`;

  function showVerdict({estimate, ending}) {
    say('verdict', estimate?.verdict ?? '–');
    byId('grade').className = TONES[estimate?.verdict] ?? '';
    say('verdict-note', !estimate ? 'no estimate yet'
      : (ending?.outcome === 'finished' ? 'final' : `so far, from ${positions(estimate.positions)}`) +
        (estimate.warnings.length ? '; see the warnings below' : ''));
    say('prediction', estimate ? (estimate.predictionIsUpperLimit ? '< ' : '') + decibels(estimate.prediction) : '–');
    say('prediction-note', estimate?.prediction === null ? 'no check snapshots' : 'on unseen patterns');
    say('nmse', estimate ? decibels(estimate.nmse) : '–');
  }

  function showEstimate({estimate, ending}) {
    say('estimate-title', ending?.outcome === 'finished' ? 'Final estimate' : 'Running estimate');
    if (!estimate) {
      say('estimate', ending ? 'None was made.' : 'It appears once enough positions are complete.');
      return;
    }
    const terms = estimate.terms.length ? ` with ${estimate.terms.join(', ').replaceAll('_', ' ')}` : '';
    say('estimate', `${estimate.trustworthy ? '' : 'NOT TRUSTWORTHY. '}From ${positions(estimate.positions)}, ` +
      `by ${estimate.method}${terms}: cascade NMSE ${decibels(estimate.nmse)} by the error bars.`);
    whenChanged('warnings', estimate.warnings, () =>
      byId('warnings').replaceChildren(...estimate.warnings.map(warning => element('li', warning))));
    fillTable('theta', estimate.theta.map((theta, n) =>
      [n + 1, Charts.withError(theta.phase, theta.phaseStd), Charts.withError(theta.loss, theta.lossStd)]));
  }

  const marks = id => [status.simulated && 'SIMULATED', id === 'history' && Charts.VERDICT_MARKS[status.estimate?.verdict]];

  function showPlots() {
    say('position', status.position < 0 ? 'MS2' : `MS2 at position ${status.position + 1}`);
    say('slot', status.slot < 0 ? 'MS1 pattern'
      : status.checkSlot >= 0 ? `MS1 check pattern ${status.checkSlot + 1}` : `MS1 in slot ${status.slot + 1}`);
    const plain = status.ms2.rows === 0;
    byId('grid').parentElement.hidden = byId('theta').parentElement.hidden = byId('stage').parentElement.hidden = plain;
    for (const [id, {plot, key}] of Object.entries(LivePlots)) {
      if (plain && id === 'grid') continue;
      whenChanged(id, [key(status), marks(id)], () => {
        if (redraw[id]) redraw[id]();
        else redraw[id] = Charts.mount(byId(id), size => plot(size, status), {name: () => status.name, marks: () => marks(id)});
      });
    }
  }

  function show() {
    byId('campaign').hidden = false;
    byId('campaign').style.opacity = '';
    byId('simulated').hidden = !status.simulated;
    say('name', status.name);
    banner(...describe(status));
    byId('controls').hidden = Boolean(status.ending) || status.request === 'stop';
    byId('pause').disabled = status.request !== 'run';
    byId('continue').disabled = status.request !== 'pause';
    showProgress(status);
    showVerdict(status);
    showEstimate(status);
    byId('no-events').hidden = status.events.length > 0;
    fillTable('events', status.events.map(event => [
      new Date(event.time).toLocaleTimeString(), `${event.device ?? ''} ${event.kind}`,
      event.position < 0 ? '' : `position ${event.position + 1}`, event.message,
    ]).reverse());
    showPlots();
  }

  function outOfTouch(state, detail) {
    banner(state, 'bad', detail);
    byId('controls').hidden = true;
    byId('campaign').style.opacity = 0.45;
  }

  const ask = (path, method) => fetch(path, {
    method,
    headers: {Authorization: `Bearer ${location.hash.slice(1)}`},
    signal: AbortSignal.timeout(POLL_TIMEOUT_MS),
  });

  async function poll() {
    try {
      const reply = await ask(`status/${viewer}/${document.hidden ? 'hidden' : 'visible'}`, 'GET');
      if (reply.status === 403) {
        outOfTouch('Not allowed', 'Open the whole address that mislab printed, with the part after #.');
        return;
      }
      status = await reply.json();
    } catch {
      outOfTouch('No contact with mislab',
        'It was killed, or the connection broke. What is shown here is out of date; see the terminal.');
      setTimeout(poll, RETRY_MS);
      return;
    }
    if (!status.ending) poll();
    show();
  }

  function askToStop(asking) {
    byId('sure').hidden = !asking;
    byId('stop').hidden = asking;
  }

  async function control(action) {
    const accepted = await ask(action, 'POST').then(reply => reply.ok, () => false);
    if (!accepted && !status.ending) alert(`mislab did not get the ${action}. Try again, or use the terminal.`);
  }

  byId('pause').onclick = () => control('pause');
  byId('continue').onclick = () => control('continue');
  byId('stop').onclick = () => askToStop(true);
  byId('cancel').onclick = () => askToStop(false);
  byId('stop-now').onclick = () => control('stop');
  addEventListener('hashchange', () => location.reload());
  poll();
})();
