// Reports each update back in the frame that paints it.
export function render({model}) {
  model.on("sent", () =>
    requestAnimationFrame(() => {
      model.painted = model.sent
    }),
  )
}
