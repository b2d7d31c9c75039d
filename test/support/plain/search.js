/** `rows` holds x, y, the squared height and the range of each microphone in use. */
function bestOfGrid(rows, left, bottom, width, length, cells) {
  const best = { x: 0, y: 0 };
  for (let cell = 0, lowest = Infinity; cell < cells * cells; cell++) {
    const x = left + ((cell % cells) + 0.5) * (width / cells);
    const y = bottom + (Math.floor(cell / cells) + 0.5) * (length / cells);
    let sum = 0,
      squares = 0;
    for (let at = 0; at < rows.length; at += 4) {
      const dx = x - rows[at],
        dy = y - rows[at + 1];
      const excess = rows[at + 3] - Math.sqrt(dx * dx + dy * dy + rows[at + 2]);
      sum += excess;
      squares += excess * excess;
    }
    const misfit = squares - (4 * sum * sum) / rows.length;
    if (misfit >= lowest) continue;
    lowest = misfit;
    best.x = x;
    best.y = y;
  }
  return best;
}

/** The normal equations, with the ranges' common offset taken out. */
function linearize(rows, { x, y }) {
  let sumX = 0,
    sumY = 0,
    sumE = 0,
    xx = 0,
    xy = 0,
    yy = 0,
    xe = 0,
    ye = 0,
    ee = 0;
  for (let at = 0; at < rows.length; at += 4) {
    const dx = x - rows[at],
      dy = y - rows[at + 1];
    const distance = Math.max(1e-6, Math.sqrt(dx * dx + dy * dy + rows[at + 2]));
    const ux = dx / distance,
      uy = dy / distance,
      excess = rows[at + 3] - distance;
    ((sumX += ux), (sumY += uy), (sumE += excess));
    ((xx += ux * ux), (xy += ux * uy), (yy += uy * uy));
    ((xe += ux * excess), (ye += uy * excess), (ee += excess * excess));
  }
  const centred = (products, a, b) => products - (4 * a * b) / rows.length;
  return {
    x,
    y,
    offset: (4 * sumE) / rows.length,
    misfit: Math.max(0, centred(ee, sumE, sumE)),
    xx: centred(xx, sumX, sumX),
    xy: centred(xy, sumX, sumY),
    yy: centred(yy, sumY, sumY),
    pullX: centred(xe, sumX, sumE),
    pullY: centred(ye, sumY, sumE),
  };
}

function polish(rows, start, within) {
  let fit = linearize(rows, within(start));
  for (let step = 0, damping = 1e-3; step < 20; step++) {
    const [xx, yy, { xy, pullX, pullY }] = [fit.xx + damping, fit.yy + damping, fit];
    const determinant = xx * yy - xy * xy;
    const [dx, dy] = [(yy * pullX - xy * pullY) / determinant, (xx * pullY - xy * pullX) / determinant];
    if (Math.abs(dx) + Math.abs(dy) < 1e-3) break;
    const next = linearize(rows, within({ x: fit.x + dx, y: fit.y + dy }));
    damping *= next.misfit < fit.misfit ? 0.3 : 10;
    if (next.misfit < fit.misfit) fit = next;
  }
  return fit;
}

export function searchKernels(heap) {
  return {
    planSearch: (microphones, _count, left, bottom, right, top) => ({ microphones, left, bottom, right, top }),
    placeMicrophones: () => undefined,
    solve({ microphones, left, bottom, right, top }, ranges, used, result) {
      const [{ floats }, rows] = [heap, []];
      for (let index = 0, at = microphones >> 2; used >> index; index++, at += 3)
        if ((used >> index) & 1)
          rows.push(floats[at], floats[at + 1], floats[at + 2] ** 2, floats[(ranges >> 2) + index]);
      const within = ({ x, y }) => ({ x: Math.max(left, Math.min(right, x)), y: Math.max(bottom, Math.min(top, y)) });
      const coarse = bestOfGrid(rows, left, bottom, right - left, top - bottom, 32);
      const [width, length] = [(3 * (right - left)) / 32, (3 * (top - bottom)) / 32];
      const fine = bestOfGrid(rows, coarse.x - width / 2, coarse.y - length / 2, width, length, 8);
      const { x, y, offset, misfit, xx, xy, yy } = polish(rows, fine, within);
      new Float64Array(heap.buffer, result, 7).set([x, y, offset, misfit, xx, xy, yy]);
    },
  };
}
