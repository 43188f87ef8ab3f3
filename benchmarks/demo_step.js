// Milliseconds from a step of the demo's mu to the frame with the coarse maps, and to the sharp ones.
;(async () => {
  const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))
  const [slider, start] = [document.querySelector("[aria-label='Power mu']"), performance.now()]
  slider.stepUp()
  slider.dispatchEvent(new Event("input"))
  await painted()
  const coarse = performance.now() - start
  while (document.getElementById("maps").ariaBusy === "true") await painted()
  return [coarse, performance.now() - start]
})()
