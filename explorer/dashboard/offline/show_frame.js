// Shows the stored frame that the slider points at.
export default ({shown, frames, slider, plot}) => {
  shown.data = {...shown.data, image: [frames.data.image[slider.value]]}
  plot.title.text = frames.data.title[slider.value]
}
