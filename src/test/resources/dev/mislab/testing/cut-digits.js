// Measures every number on a page, in its text and in its charts, and lists those that cannot be read whole.
(() => {
  const SLACK_PIXELS = 1;
  const faults = [];
  let measured = 0;
  const within = (box, frame) => box.left >= frame.left - SLACK_PIXELS && box.right <= frame.right + SLACK_PIXELS &&
    box.top >= frame.top - SLACK_PIXELS && box.bottom <= frame.bottom + SLACK_PIXELS;
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > SLACK_PIXELS &&
    Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2 * SLACK_PIXELS;

  document.querySelectorAll('details').forEach(details => { details.open = true; });
  const screen = {left: 0, right: document.documentElement.clientWidth, top: -Infinity, bottom: Infinity};
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node = walker.nextNode(); node; node = walker.nextNode()) {
    if (node.parentElement.closest('script, style, option, noscript, .chart')) continue;
    // Digits inside a word, such as a path or an identifier, may wrap with it.
    for (const number of node.data.matchAll(/(?<=^|[\s[(,])[−+-]?\d+(\.\d+)?(?=$|[\s,)\]])/g)) {
      const range = new Range();
      range.setStart(node, number.index);
      range.setEnd(node, number.index + number[0].length);
      const boxes = [...range.getClientRects()].filter(box => box.width > 0);
      if (!boxes.length) continue;
      measured++;
      const frames = [screen];
      for (let parent = node.parentElement; parent; parent = parent.parentElement) {
        if (getComputedStyle(parent).overflowX !== 'visible') frames.push(parent.getBoundingClientRect());
      }
      if (boxes.some(box => Math.abs(box.top - boxes[0].top) > SLACK_PIXELS)) faults.push(`${number[0]} is broken in: ${node.data}`);
      else if (!frames.every(frame => within(boxes[0], frame))) faults.push(`${number[0]} is cut in: ${node.data}`);
    }
  }

  for (const element of document.querySelectorAll('.chart')) {
    const chart = window.echarts?.getInstanceByDom(element);
    if (!chart || !element.clientWidth) continue;
    const name = element.id || element.closest('figure').id;
    const texts = chart.getZr().storage.getDisplayList(true)
      .filter(shape => shape.type === 'tspan' && !shape.invisible && shape.style.text.trim())
      .map(shape => {
        const {x, y, width, height} = (box => (box.applyTransform(shape.getComputedTransform()), box))(shape.getBoundingRect().clone());
        return {text: shape.style.text, left: x, right: x + width, top: y, bottom: y + height};
      });
    const frame = {left: 0, top: 0, right: element.clientWidth, bottom: element.clientHeight};
    for (const label of texts.filter(({text}) => /\d/.test(text))) {
      measured++;
      const other = texts.find(rival => rival !== label && overlap(label, rival));
      if (!within(label, frame)) faults.push(`${label.text} is cut in ${name}`);
      if (other) faults.push(`${label.text} meets ${other.text} in ${name}`);
    }
  }
  return {measured, faults};
})()
