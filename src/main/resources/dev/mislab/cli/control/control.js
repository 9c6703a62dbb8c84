// Draws the server's state, and sends it the user's steps. All text goes in through textContent, so
// it stays text.
'use strict';

(() => {
  const STATE_MS = 250;
  const STATE_TIMEOUT_MS = 5000;
  const NOTICE_MS = 10000;
  const OLDEST_READING_S = 2;
  // A device is asked once a second, and its answer takes a while to get here.
  const OLDEST_CONTACT_S = 2.5;
  const NO_CONTACT = 'mislab control does not answer. See its terminal.';
  const NAME = `browser tab ${Math.random().toString(36).slice(2, 6)}`;

  const byId = id => document.getElementById(id);
  const rest = ms => new Promise(resolve => setTimeout(resolve, ms));
  const mm = value => String(Number(value.toFixed(3))).replace('-', '−');
  const span = seconds => seconds < 100 ? `${Math.floor(seconds)} s` : `${Math.round(seconds / 60)} min`;
  const meter = MeterView();
  let state;
  let stateAskedAt = performance.now();
  let refusal = '';
  let showSurface;
  let notice = null;
  let ownMove = null;
  let nextJog = null;
  let stopAskedAt = null;
  let shownAt = null;

  /** A key such as origin_mm keeps its spelling. */
  function sentence(text) {
    if (!text) return '';
    return (/^\w*[_.]\w/.test(text) ? text : text[0].toUpperCase() + text.slice(1)) + (text.endsWith('.') ? '' : '.');
  }

  function say(id, text) {
    if (byId(id).textContent !== text) byId(id).textContent = text;
  }

  function element(tag, text, className = '') {
    return Object.assign(document.createElement(tag), {textContent: text, className});
  }

  /** An attended move is halted if this page closes. A failure has `error` and `code`. */
  async function ask(route, body, options = {}) {
    try {
      const reply = await fetch(`v1/${route}?attended&client=${NAME.replaceAll(' ', '+')}&seen=${state?.clock_ms ?? 0}`, {
        method: 'POST',
        body: JSON.stringify(body),
        headers: {Authorization: `Bearer ${location.hash.slice(1)}`},
        ...options,
      });
      return await reply.json();
    } catch {
      return {code: 'no_contact', error: NO_CONTACT};
    }
  }

  /** What became of the user's last step. It gives way to the state, and does not outlast it. */
  function tell(tone, text) {
    notice = {tone, text, moving: isMoving(), until: performance.now() + NOTICE_MS};
    show();
  }

  const silenceS = () => (performance.now() - stateAskedAt) / 1000;
  const isOutOfTouch = () => Boolean(refusal) || silenceS() > OLDEST_CONTACT_S;
  const isShutOut = () => Boolean(state.holder) && state.holder !== NAME;
  const isMoving = () => ownMove !== null || Boolean(state?.moving);

  /** One step by the user. It resolves to the failure, if there is one, once the state shows it. */
  async function step(route, body) {
    notice = null;
    if (isOutOfTouch()) return {error: 'That was not sent, because there was no contact.'};
    const reply = await ask(route, body);
    await refresh();
    if (reply.code === 'no_contact') return {error: 'The last step got no answer.'};
    if (reply.code === 'held') return {code: 'held', error: 'Press Take over first.'};
    return reply.error ? reply : null;
  }

  async function latch(body) {
    const failure = await step('pattern', body);
    if (failure) tell('bad', failure.code === 'device_fault' ? 'The surface did not take the pattern, so it was dropped.' : sentence(failure.error));
    return !failure;
  }

  /** Jogs that come during one of this tab's are added up, and follow it. */
  async function move(route, body) {
    if (route === 'jog' && ownMove === 'jog' && stopAskedAt === null) {
      nextJog = {dx_mm: (nextJog?.dx_mm ?? 0) + body.dx_mm, dy_mm: (nextJog?.dy_mm ?? 0) + body.dy_mm};
      return show();
    }
    if (isMoving()) return tell('caution', 'That was not done, because the stage is moving. Wait, or press Stop.');
    ownMove = route;
    let failure;
    for (let next = body; next && !failure; [next, nextJog] = [nextJog, null]) {
      const done = step(route, next);
      show();
      failure = await done;
    }
    ownMove = null;
    const inState = failure?.code === 'device_fault' && (state.place_problem || state.devices.stage.reason);
    if (failure?.code === 'stopped') tell('caution', 'Stopped.');
    else if (failure && !inState) tell('bad', sentence(failure.error));
    show();
  }

  /** A browser has few connections, so one stop is under way at a time. */
  async function stop() {
    nextJog = null;
    if (stopAskedAt !== null) return;
    stopAskedAt = performance.now();
    notice = null;
    show();
    const reply = await ask('stop', {});
    await refresh();
    stopAskedAt = null;
    if (!reply.error) tell('caution', reply.was_moving ? 'Stopped.' : 'The controller reports that it is at rest.');
    else if (reply.code !== 'device_fault') tell('bad', `The stop did not get through. Cut the stage's power if it still moves. ${sentence(reply.error)}`);
    show();
  }

  function place() {
    if (!state.ms2) return Object.values(state.devices).some(({reason}) => reason) ? 'A device has a fault' : 'Ready';
    if (state.stop_problem) return 'May be moving';
    if (isMoving()) return stopAskedAt === null ? 'Moving' : 'Stopping';
    if (state.x_mm === null) return state.can_home && !state.place_problem ? 'Not homed' : 'Place lost';
    return `X ${mm(state.x_mm)}, Y ${mm(state.y_mm)} mm${state.position ? ` · position ${state.position}` : ''}`;
  }

  /** The tone and the text of the banner. What matters most comes first. */
  function message() {
    const unstopped = "Cut the stage's power if it still moves.";
    if (isOutOfTouch()) return ['bad', `${refusal || NO_CONTACT} ${isMoving() || stopAskedAt !== null ? unstopped : ''}`];
    if (!state) return ['', ''];
    if (state.stop_problem) return ['bad', `The stop is not confirmed. ${unstopped}`];
    if (stopAskedAt !== null) {
      return performance.now() - stopAskedAt < 1000 * OLDEST_CONTACT_S
        ? ['caution', 'Stopping.'] : ['bad', `The stop is not confirmed yet. ${unstopped}`];
    }
    if (nextJog) return ['', `Next: X ${mm(nextJog.dx_mm)}, Y ${mm(nextJog.dy_mm)} mm more.`];
    if (notice) return [notice.tone, notice.text];
    if (isMoving()) return ['', ''];
    if (state.devices.stage?.reason) return ['bad', 'The stage has a fault. See below its buttons.'];
    if (state.place_problem) return ['caution', state.can_home ? 'Press Home to find it.' : 'Start again from the mark.'];
    return ['', ''];
  }

  function showDevice([role, {name, health, age_s}]) {
    const ageS = age_s + silenceS();
    const [text, tone] = health !== 'ok' ? ['fault', 'bad']
      : role === 'stage' && isMoving() ? ['moving', 'caution']
        : ageS > OLDEST_CONTACT_S ? [`${span(ageS)} ago`, ''] : ['OK', 'good'];
    say(`pill-${role}`, `${name} ${text}`);
    byId(`pill-${role}`).className = `pill ${tone}`;
  }

  function showStage() {
    const range = ([low, high]) => `${mm(low)} to ${mm(high)}`;
    say('travel', state.travel_x_mm
      ? `Travel: X ${range(state.travel_x_mm)}, Y ${range(state.travel_y_mm)} mm.`
      : 'The travel is not known. Give travel_x_mm and travel_y_mm under [stage].');
    for (const button of document.querySelectorAll('[data-jog], #take-origin')) button.disabled = state.x_mm === null;
    say('stage-problem', sentence(state.stop_problem || state.devices.stage.reason
      || (state.place_problem && `What lost the place earlier: ${state.place_problem}`)));
    byId('origin').hidden = !state.origin_line;
    say('origin-line', state.origin_line ?? '');
    say('origin-problem', sentence(state.origin_problem));
    say('origin-note', state.origin_line && !state.origin_saved
      ? 'This origin is not saved. In the campaign file, replace the origin_mm line under [stage] with this one, or add it if there is none:'
      : `The origin is where MS2 covers row 1, column 1 of MS1. ${state.origin_line ? 'It is now:' : 'It is not known yet.'}`);
  }

  function showMeter() {
    const {reading, devices} = state;
    const ageS = reading ? reading.age_s + silenceS() : Infinity;
    const running = byId('live').checked && !isShutOut();
    const faults = Object.entries(devices).filter(([role, {reason}]) => reason && role !== 'stage');
    const problem = faults.map(([role, {reason}]) => role === 'surface' ? 'The surface has a fault.' : sentence(reason)).join(' ')
      || sentence((running && state.meter_problem) || (ageS <= OLDEST_READING_S && reading.problem));
    const live = ageS <= OLDEST_READING_S && !problem && !isMoving();
    if (reading && !reading.problem) {
      meter.show(reading);
      shownAt = performance.now() - 1000 * ageS;
    }
    byId('reading').classList.toggle('stale', !live);
    const age = shownAt === null ? 'No reading yet.' : `Read ${span((performance.now() - shownAt) / 1000)} ago.`;
    say('age', live ? 'Live.' : `${age}${isShutOut() ? ' Only the holder of the bench runs the meter.' : ''}`);
    say('meter-problem', problem || (reading?.split === false ? 'With no common phase, the surface cannot be told from the leakage.' : ''));
  }

  function show() {
    if (notice && (performance.now() > notice.until || notice.moving !== isMoving())) notice = null;
    const [tone, text] = message();
    byId('banner').className = `verdict ${tone}`;
    say('message', text.trim());
    byId('bench').classList.toggle('stale', isOutOfTouch());
    say('place', isOutOfTouch() ? 'No contact' : state ? place() : 'Connecting');
    if (!state) return;
    Object.entries(state.devices).forEach(showDevice);
    say('holder', isShutOut() ? sentence(`${state.holder} holds the bench`)
      : state.holder ? 'This tab holds the bench.' : 'Nobody holds the bench.');
    byId('take').hidden = !isShutOut();
    for (const id of ['stage', 'ms1']) byId(id).classList.toggle('shut', isShutOut());
    if (byId('warnings').textContent !== state.warnings.map(sentence).join('')) {
      byId('warnings').replaceChildren(...state.warnings.map(warning => element('li', sentence(warning))));
    }
    if (state.ms2) showStage();
    say('surface-problem', sentence(state.devices.surface.reason));
    showSurface({...state, moving: isMoving()});
    showMeter();
  }

  function build() {
    say('name', state.name);
    document.title = `${state.name} · mislab control`;
    byId('simulated').hidden = !state.simulated;
    byId('bench').hidden = false;
    byId('stage').hidden = byId('stop').hidden = !state.ms2;
    byId('devices').append(...Object.entries(state.devices).map(([role, {summary}]) =>
      Object.assign(element('span', ''), {id: `pill-${role}`, title: summary})));
    if (!state.can_home) say('home', 'Mark');
    Object.assign(byId('position'), {min: 1, max: state.positions});
    Object.assign(byId('slot'), {min: 1, max: state.slots});
    byId('step').append(
      ...[0.1, 1, 10].map(size => new Option(`${size} mm`, size, size === 1, size === 1)),
      new Option('1 pitch', state.pitch_mm));
    showSurface = SurfaceView(state, latch);
  }

  async function refresh() {
    const askedAt = performance.now();
    const reply = await ask('watch', {live: byId('live').checked && !document.hidden}, {signal: AbortSignal.timeout(STATE_TIMEOUT_MS)});
    // Replies can overtake each other.
    if (askedAt < stateAskedAt) return;
    refusal = reply.error ?? '';
    if (!reply.error) {
      [state, stateAskedAt] = [reply, askedAt];
      if (!showSurface) build();
    }
    show();
  }

  async function watch() {
    for (;; await rest(refusal ? 4 * STATE_MS : STATE_MS)) await refresh();
  }

  function onSubmit(id, send) {
    byId(id).onsubmit = event => {
      event.preventDefault();
      send(Object.fromEntries([...new FormData(event.target)].map(([name, value]) => [name, Number(value)])));
    };
  }

  onSubmit('to-position', body => move('move', body));
  onSubmit('to-place', body => move('move', body));
  onSubmit('to-slot', latch);
  onSubmit('to-beam', latch);
  for (const button of document.querySelectorAll('[data-jog]')) {
    const [x, y] = button.dataset.jog.split(',');
    button.onclick = () => move('jog', {dx_mm: x * byId('step').value, dy_mm: y * byId('step').value});
  }
  byId('home').onclick = () => move('home', {});
  for (const [id, route] of [['take-origin', 'origin'], ['take', 'take']]) {
    byId(id).onclick = async () => {
      const failure = await step(route, {});
      if (failure) tell('bad', sentence(failure.error));
    };
  }
  byId('live').onchange = meter.forgetBest;
  byId('stop').onclick = stop;
  addEventListener('keydown', event => event.key === 'Escape' && stop());
  addEventListener('hashchange', () => location.reload());
  // A browser may keep a page that was left, with its requests still open.
  addEventListener('pagehide', () => {
    if (ownMove) ask('stop', {}, {keepalive: true});
    ask('release', {}, {keepalive: true});
  });
  // What is on show grows old even if no answer comes.
  setInterval(show, STATE_MS);
  watch();
})();
