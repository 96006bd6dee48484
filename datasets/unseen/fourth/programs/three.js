// A scene that is animated, hit by a ray and saved, with no renderer.
const THREE = require('three');
const scene = new THREE.Scene();
const box = new THREE.Mesh(new THREE.BoxGeometry(1, 1, 1), new THREE.MeshStandardMaterial({ color: 'teal' }));
box.addEventListener('added', () => console.log('added'));
scene.add(box, new THREE.AmbientLight());
const mixer = new THREE.AnimationMixer(box);
const slide = new THREE.VectorKeyframeTrack('.position', [0, 1], [0, 0, 0, 0, 0, -2]);
mixer.clipAction(new THREE.AnimationClip('slide', 1, [slide])).play();
mixer.update(0.5);
scene.updateMatrixWorld();
const ray = new THREE.Raycaster(new THREE.Vector3(0, 0, 5), new THREE.Vector3(0, 0, -1));
console.log(ray.intersectObjects(scene.children)[0].distance, scene.toJSON().geometries.length);
