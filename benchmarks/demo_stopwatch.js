// Times the demo from inside its page. A picture counts once the frame that shows it has been drawn.
{
  const nextFrame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)))
  const painted = (suits) =>
    new Promise((resolve) => {
      const listener = ({detail}) => {
        if (!suits(detail)) return
        removeEventListener("painted", listener)
        nextFrame().then(() => resolve(performance.now()))
      }
      addEventListener("painted", listener)
    })
  // Return the milliseconds from an act to the first, the sharp and the final pictures.
  const stagesOf = async (act) => {
    const stages = ["pictures", "isSharp", "isDone"].map((stage) =>
      painted((reply) => reply.isNewest && reply[stage]),
    )
    const start = performance.now()
    act()
    return (await Promise.all(stages)).map((time) => time - start)
  }

  globalThis.stopwatch = {
    firstPicture: painted((reply) => reply.pictures),

    // The mouse button is already down on a node at (x, y). Move it round a circle, once a frame.
    async drag([x, y], milliseconds) {
      const canvas = document.getElementById("surface")
      const send = (type, turn) => {
        const place = {clientX: x + 40 * Math.sin(turn), clientY: y + 40 - 40 * Math.cos(turn)}
        const mouse = {pointerId: 1, pointerType: "mouse", buttons: 1}
        canvas.dispatchEvent(new PointerEvent(type, {...place, ...mouse}))
      }
      let [frames, isNew, turn] = [0, false, 0]
      const notice = ({detail}) => {
        isNew ||= Boolean(detail.pictures)
      }
      addEventListener("painted", notice)
      const start = performance.now()
      while (performance.now() - start < milliseconds) {
        turn += 0.1
        send("pointermove", turn)
        await new Promise(requestAnimationFrame)
        frames += Number(isNew)
        isNew = false
      }
      removeEventListener("painted", notice)
      const rate = (1000 * frames) / (performance.now() - start)
      return [rate, ...(await stagesOf(() => send("pointerup", turn)))]
    },

    // Also return the longest time between two frames, which shows whether the page stalled.
    async change(label, value) {
      const slider = document.querySelector(`[type=range][aria-label="${label}"]`)
      let [stages, longest] = [null, 0]
      stagesOf(() => {
        slider.value = value
        slider.dispatchEvent(new Event("input"))
      }).then((times) => {
        stages = times
      })
      while (!stages) {
        const before = performance.now()
        await new Promise(requestAnimationFrame)
        longest = Math.max(longest, performance.now() - before)
      }
      return [...stages, longest]
    },
  }
}
