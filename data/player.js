{
  const player = document.currentScript.previousElementSibling;
  const frames = player.querySelectorAll("figure");
  const button = player.querySelector("button");
  const slider = player.querySelector("input");
  let timer = 0;
  const show = () =>
    frames.forEach((frame, k) => (frame.style.display = k == slider.value ? "block" : "none"));
  const advance = () => {
    slider.value = (Number(slider.value) + 1) % frames.length;
    show();
  };
  const play = (on) => {
    clearInterval(timer);
    timer = on ? setInterval(advance, 150) : 0;
    button.textContent = on ? "Pause" : "Play";
  };
  button.onclick = () => play(!timer);
  slider.oninput = () => {
    play(false);
    show();
  };
}
