// Play, pause, and the slider for the round or the step.

class Player {
  /** `show` is called whenever `time` has changed. */
  constructor(noun, show) {
    this.noun = noun;
    this.show = show;
    this.slider = byId("time");
    this.timer = null;
    this.slider.addEventListener("input", () => {
      // A key moves to the next time that the page has, however far away that is.
      const change = this.slider.valueAsNumber - this.time;
      if (Math.abs(change) === 1) this.jump(this.place + change);
      else this.jumpNear(this.slider.valueAsNumber);
    });
    byId("back").addEventListener("click", () => this.jump(this.place - 1));
    byId("forward").addEventListener("click", () => this.jump(this.place + 1));
    byId("play").addEventListener("click", () => (this.timer ? this.pause() : this.play()));
  }

  get time() {
    return this.times[this.place];
  }

  get isAtEnd() {
    return this.place === this.times.length - 1;
  }

  /** Take up other times, and go to the one nearest to `time`. */
  load(times, time) {
    this.times = times;
    Object.assign(this.slider, { min: times[0], max: times.at(-1) });
    for (const control of byId("player").querySelectorAll("button, input"))
      control.disabled = times.length === 1;
    byId("time-label").style.minWidth = `${this.label(times.at(-1)).length * 0.95}ch`;
    this.move(nearest(times, Math.min(time, times.at(-1))));
  }

  label(time) {
    return `${this.noun} ${whole(time)} of ${whole(this.times.at(-1))}`;
  }

  move(place) {
    this.place = Math.max(0, Math.min(place, this.times.length - 1));
    this.slider.value = this.time;
    byId("time-label").textContent = this.label(this.time);
    this.show();
  }

  jump(place) {
    this.pause();
    this.move(place);
  }

  jumpNear(time) {
    this.jump(nearest(this.times, time));
  }

  play() {
    if (this.isAtEnd) this.move(0);
    // A whole run takes about ten seconds, unless it has very few steps or very many.
    const milliseconds = Math.max(33, Math.min(10000 / this.times.length, 900));
    this.timer = setInterval(() => {
      this.move(this.place + 1);
      if (this.isAtEnd) this.pause();
    }, milliseconds);
    byId("play").textContent = "Pause";
    byId("status").setAttribute("aria-live", "off");
  }

  pause() {
    clearInterval(this.timer);
    this.timer = null;
    byId("play").textContent = "Play";
    byId("status").setAttribute("aria-live", "polite");
  }
}

/** The place of the number that is nearest to `wanted`. */
function nearest(numbers, wanted) {
  const distance = (place) => Math.abs(numbers[place] - wanted);
  return numbers.reduce((best, _, place) => (distance(place) < distance(best) ? place : best), 0);
}
