document.getElementById("id_file").addEventListener("change", (event) => {
  // Unfold would copy the file's name into the nearest text box, which here is the series.
  event.stopImmediatePropagation();
  const target = event.target;
  target.setCustomValidity(target.files[0]?.size > Number(target.dataset.most) ? target.dataset.refusal : "");
  target.reportValidity();
});
