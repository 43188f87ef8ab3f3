// Tells the server the number of each update, in the animation frame that paints the update.
export function render({model}) {
  model.on("sent", () =>
    requestAnimationFrame(() => {
      model.painted = model.sent
    }),
  )
}
