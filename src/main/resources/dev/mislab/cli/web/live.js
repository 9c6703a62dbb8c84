// Polls the campaign and shows it. All text goes in through textContent, so it stays text.
'use strict';

(() => {
  const POLL_TIMEOUT_MS = 15000;
  const RETRY_MS = 1000;
  // Anything older is greyed, with its age.
  const LIVE_SECONDS = 2;
  const DEVICE_OF_PHASE = {latching: 'surface', capturing: 'radio'};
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
  let heardMs;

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

  function describeResult({unmet, targetDb, message}, estimate) {
    const target = `The target of ${Charts.minus(targetDb)} dB ${estimate.trustworthy ? 'was met' : 'seemed met'}, which ended the run.`;
    const detail = [unmet.length && `NOT MET: ${unmet.join('; ')}.`, targetDb !== undefined && target, message].filter(Boolean).join(' ');
    if (!estimate.trustworthy) return ['Finished: do not trust the estimate', 'bad', detail];
    if (unmet.length) return ['Finished: expectations not met', 'bad', detail];
    if (estimate.verdict === 'limited') return ['Finished: usable, but limited by model error', 'caution', detail];
    return estimate.warnings.length ? ['Finished, with warnings', 'caution', detail] : ['Finished', 'good', detail];
  }

  /** Whether the devices have been released, so that only the fit is left. */
  const isFitting = ({phase, driving}) => !driving && ['estimating', 'ended'].includes(phase);

  function describe({ending, estimate, request, phase, phaseSeconds, done, total}) {
    if (ending?.outcome === 'finished') return describeResult(ending, estimate);
    if (ending) return ending.outcome === 'stopped' ? ['Stopped', 'caution', ending.message] : ['Failed', 'bad', ending.message];
    if (isFitting(status)) return ['Fitting', '', 'The measurements are stored, and nothing moves any more. Ctrl-C in the terminal ends the fit.'];
    if (request === 'stop') return ['Stopping', 'caution', 'Halting the stage and closing the run.'];
    if (phase === 'paused') return ['Paused', 'caution', 'Nothing moves until you continue.'];
    if (request === 'pause') return ['Pausing', 'caution', 'The step in hand is finished first.'];
    const now = `Now: ${phase.replace('_', ' ')}${phaseSeconds >= LIVE_SECONDS ? `, for ${duration(phaseSeconds)}` : ''}`;
    return [total > 0 && done === total ? 'Finishing' : OPENING[phase] ?? 'Measuring', '', now];
  }

  /** A device's word, its tone, and the reason for them. */
  function describeDevice(role, state) {
    const {ending, events, phase, phaseSeconds} = status;
    const reason = events.findLast(event => event.device === role && event.kind !== 'note')?.message ?? '';
    if (state === 'failed') return [...HEALTH.failed, reason];
    if (ending || isFitting(status)) return ['Not in use', '', ''];
    if (state === 'retrying') return [...HEALTH.retrying, reason];
    return state === 'ok' && DEVICE_OF_PHASE[phase] === role && phaseSeconds >= LIVE_SECONDS
      ? ['Busy', 'caution', `no answer for ${duration(phaseSeconds)}`]
      : [...HEALTH[state], ''];
  }

  function showReport({report, reportFile}) {
    byId('report').hidden = !report;
    if (!report) return;
    say('report-file', reportFile);
    byId('save-report').download = 'report.html';
    byId('save-report').href = URL.createObjectURL(new Blob([report], {type: 'text/html'}));
  }

  function showProgress({done, total, complete, route, secondsLeft, ending, request, health}) {
    byId('progress').value = total ? done / total : 0;
    say('done', total ? done : '–');
    say('total', total ? `of ${total}` : 'not begun');
    say('complete', total ? complete.length : '–');
    say('planned', total ? `of ${route.length}` : 'not begun');
    const known = secondsLeft !== null && !ending && !isFitting(status);
    const end = new Date(Date.now() + 1000 * secondsLeft).toLocaleTimeString([], {timeStyle: 'short'});
    say('left', known ? duration(secondsLeft) : '–');
    say('finish', known && request === 'run' ? `until about ${end}` : '');
    for (const [role, state] of Object.entries(health)) {
      const [word, tone, reason] = describeDevice(role, state);
      say(role, word);
      say(`${role}-note`, reason);
      byId(role).parentElement.className = tone;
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
    say('prediction', estimate ? (estimate.prediction_error_is_upper_limit ? '< ' : '') + decibels(estimate.prediction_error_db) : '–');
    say('prediction-note', estimate?.prediction_error_db === null ? 'no check snapshots' : 'on unseen patterns');
    say('nmse', estimate ? decibels(estimate.expected_nmse_db) : '–');
  }

  function showEstimate({estimate, ending}) {
    say('estimate-title', ending?.outcome === 'finished' ? 'Final estimate' : 'Running estimate');
    if (!estimate) {
      say('estimate', ending ? 'None was made.' : 'It appears once enough positions are complete.');
      return;
    }
    const terms = estimate.terms.length ? ` with ${estimate.terms.join(', ').replaceAll('_', ' ')}` : '';
    say('estimate', `${estimate.trustworthy ? '' : 'NOT TRUSTWORTHY. '}From ${positions(estimate.positions)}, ` +
      `by ${estimate.method}${terms}: cascade NMSE ${decibels(estimate.expected_nmse_db)} by the error bars.`);
    whenChanged('warnings', estimate.warnings, () =>
      byId('warnings').replaceChildren(...estimate.warnings.map(warning => element('li', warning))));
    fillTable('theta', estimate.theta.map(one => Charts.phaseAndLoss(one, estimate.method === 'bals')).map((theta, n) =>
      [n + 1, Charts.withError(theta.phase, theta.phaseStd), Charts.withError(theta.loss, theta.lossStd)]));
  }

  const marks = id => [status.simulated && 'SIMULATED', id === 'history' && Charts.VERDICT_MARKS[status.estimate?.verdict]];

  function showPlots() {
    say('position', status.position < 0 ? 'MS2' : `MS2 at position ${status.position + 1}`);
    say('slot', status.slot < 0 ? 'MS1 pattern'
      : status.checkSlot >= 0 ? `MS1 check pattern ${status.checkSlot + 1}` : `MS1 in slot ${status.slot + 1}`);
    const old = status.snapshotSeconds >= LIVE_SECONDS;
    say('snr-title', status.ending ? 'Last SNR' : old ? `SNR ${duration(status.snapshotSeconds)} ago` : 'Latest SNR');
    byId('snr').style.opacity = old || status.ending ? 0.45 : '';
    const plain = status.ms2.rows === 0;
    byId('grid').parentElement.hidden = byId('theta').parentElement.hidden = byId('stage').closest('div').hidden = plain;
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
    say('receiver', status.receiver);
    banner(...describe(status));
    byId('controls').hidden = Boolean(status.ending) || status.request === 'stop' || isFitting(status);
    if (status.ending) showReport(status.ending);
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
    byId('campaign').style.opacity = 0.45;
  }

  /** A server that hangs gives no error, so silence counts too. Stop stays on offer, and says if it is not heard. */
  function checkContact() {
    const seconds = Math.floor((performance.now() - heardMs) / 1000);
    if (seconds >= LIVE_SECONDS && !status.ending) {
      outOfTouch('No contact with mislab',
        `What is shown here is ${duration(seconds)} old. mislab hangs or was killed, or the connection broke; see the terminal.`);
    }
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
        heardMs = undefined;
        byId('controls').hidden = true;
        outOfTouch('Not allowed', 'Open the whole address that mislab printed, with the part after #.');
        return;
      }
      status = await reply.json();
      heardMs = performance.now();
    } catch {
      if (!status) outOfTouch('No contact with mislab', 'It has ended, or the connection broke; see the terminal.');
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
  setInterval(checkContact, 500);
  poll();
})();
