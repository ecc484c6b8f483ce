// Shows the frame that a figure's sliders select. The frames were drawn when the book was built.
document.addEventListener("DOMContentLoaded", () => {
  for (const figure of document.querySelectorAll(".pk-slider")) {
    const image = figure.querySelector("img");
    const frames = JSON.parse(figure.querySelector("script").textContent).map(
      (frame) => frame ?? image.src,
    );
    const inputs = [...figure.querySelectorAll("input")];
    const show = () => {
      let frame = 0;
      for (const input of inputs) {
        const texts = JSON.parse(input.dataset.texts);
        frame = frame * texts.length + input.valueAsNumber;
        input.nextElementSibling.textContent = texts[input.valueAsNumber];
        input.setAttribute("aria-valuetext", texts[input.valueAsNumber]);
      }
      image.src = frames[frame];
    };
    figure.addEventListener("input", show);
    show();
  }
});
